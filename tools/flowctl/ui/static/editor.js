// The site editor. It never leaves its page, so no failure can take away what was typed.
// `ask`, `pageAt`, `pause` and `reveal` are those of app.js.
"use strict";

const editor = document.getElementById("f");
const part = (id) => document.getElementById(id);
let edits = 0; // counts changes, so that an answer to older content is known as such

function request(action, body = new FormData(editor)) {
  body.set("action", action);
  return { method: "POST", body };
}

// The tab keeps an unsaved draft, for Back, a reload or a change of language.
function setUnsaved(unsaved) {
  editor.toggleAttribute("data-unsaved", unsaved);
  if (!unsaved) return sessionStorage.removeItem(location.pathname);
  sessionStorage.setItem(location.pathname, new URLSearchParams(new FormData(editor)));
}

addEventListener("beforeunload", (event) => "unsaved" in editor.dataset && event.preventDefault());

// The verdict. The property tables are slow to build, so only a saved file's are tried.
let checks = 0;
async function check(action = "") {
  const turn = ++checks;
  await pause(300);
  const response = turn === checks && (await ask(editor.dataset.check, request(action)));
  const state = response?.ok && (await response.json());
  if (!state || turn !== checks) return;
  part("verdict").innerHTML = state.verdict;
  for (const mark of editor.querySelectorAll("[data-mark]")) {
    const [tone, text] = state.marks[mark.dataset.mark] || ["", ""];
    if (text && text !== mark.textContent) reveal(mark);
    mark.textContent = text;
    mark.dataset.tone = tone;
    const field = mark.closest(".field");
    field?.classList.toggle("edited", state.edited.includes(mark.dataset.mark));
    for (const box of field?.querySelectorAll("input, select") || []) {
      box.setAttribute("aria-invalid", tone === "bad");
    }
  }
  setUnsaved(state.unsaved);
  if (!state.unsaved && !action) check("tables");
}

editor.addEventListener("input", () => {
  edits++;
  part("told").querySelector(".good")?.remove();
  setUnsaved(true);
  check();
});

// A button that is replaced between the press and the release is never clicked.
let released = Promise.resolve();
editor.addEventListener("pointerdown", ({ target }) => {
  if (!target.closest("button, summary, a")) return;
  released = new Promise((resume) => {
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, resume, { once: true });
  }).then(() => pause(0));
});

// Takes the new fields, and keeps what was open and where the cursor was.
function takeSheet(page) {
  const active = document.activeElement;
  const alike = () => [...editor.querySelectorAll(active.tagName)].filter((each) => {
    if (active.tagName === "SUMMARY") return each.parentElement.id === active.parentElement.id;
    return each.name === active.name && (each.tagName !== "BUTTON" || each.value === active.value);
  });
  const [index, start, end] = [alike().indexOf(active), active.selectionStart, active.selectionEnd];
  for (const { id, open } of editor.querySelectorAll("details[id]")) {
    const fresh = page.getElementById(id);
    if (fresh && (open || fresh.matches(".section"))) fresh.open = open;
  }
  for (const id of ["sheet", "views", "verdict"]) part(id).replaceWith(page.getElementById(id));
  const focused = alike()[index];
  focused?.focus({ preventScroll: true });
  if (typeof start === "number") focused?.setSelectionRange(start, end);
}

async function exchange(action, then, body) {
  const before = edits;
  checks++; // a verdict on its way is of the form as it was
  const saving = action.startsWith("save");
  const page = await pageAt(editor.getAttribute("action"), request(action, body));
  if (!page) return;
  const fresh = page.getElementById(editor.id);
  if (!fresh) {
    const failure = page.querySelectorAll("#failure");
    return part("told").replaceChildren(...failure, part("kept").content.cloneNode(true));
  }
  await released;
  const overtaken = edits !== before;
  if (overtaken && !saving) return exchange(action, then);
  editor.elements.digest.value = fresh.elements.digest.value;
  if (overtaken) page.querySelector("#told .good")?.remove();
  if (action) part("told").replaceChildren(...page.getElementById("told").childNodes);
  if (!saving) takeSheet(page);
  setUnsaved(overtaken || "unsaved" in fresh.dataset);
  if (part(then)) {
    reveal(part(then));
    part(then).querySelector("input, select")?.focus({ preventScroll: true });
    part(then).scrollIntoView();
  }
  check();
}

// One at a time, each with the form as the one before has left it.
let waiting = 0;
let exchanges = Promise.resolve();
function send(action, then, body) {
  waiting++;
  editor.setAttribute("aria-busy", true);
  exchanges = exchanges
    .then(() => exchange(action, then, body))
    .catch(reportError)
    .then(() => editor.setAttribute("aria-busy", --waiting > 0));
  return exchanges;
}

// While a section is being removed, the others' numbers are about to change.
let removing = false;
editor.addEventListener("submit", async (event) => {
  event.preventDefault();
  const { value, dataset } = event.submitter;
  if (removing && value !== "save") return;
  if (dataset.ask && !confirm(dataset.ask)) return;
  removing ||= value.startsWith("remove");
  await send(value, dataset.then);
  if (value.startsWith("remove")) removing = false;
});

// data-reshape: the other fields depend on this one.
editor.addEventListener("change", ({ target }) => "reshape" in target.dataset && send(""));

editor.addEventListener("click", async (event) => {
  const button = event.target.closest("button");
  if (button && event.detail > 1) return event.preventDefault(); // a double click is one click
  if (!button?.hasAttribute("data-copy")) return;
  const { url, name } = part("kept").dataset;
  const response = await ask(url, request(""));
  if (!response?.ok) return;
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
});

// The bar grows with its messages, and the verdict stays below it.
new ResizeObserver(([{ target }]) => {
  editor.style.setProperty("--bar", `${target.offsetHeight}px`);
}).observe(editor.querySelector(".bar"));

const kept = sessionStorage.getItem(location.pathname);
if (kept) {
  editor.inert = true;
  send("", "", new URLSearchParams(kept)).then(() => (editor.inert = false));
} else {
  check("tables");
}
