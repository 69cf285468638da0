// What the server's pages cannot do alone. Each behaviour is asked for by a data- attribute.
"use strict";

const dialog = document.getElementById("dialog");
const gone = document.getElementById("gone");
const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));

// The token has become a cookie, and a result is shown once.
const address = new URL(location);
for (const name of ["token", "after"]) address.searchParams.delete(name);
history.replaceState(null, "", address);

async function ask(url, options) {
  try {
    const response = await fetch(url, options);
    gone.hidden = response.status !== 403;
    return gone.hidden ? response : null;
  } catch {
    gone.hidden = false;
    return null;
  }
}

async function pageAt(url, options) {
  const response = await ask(url, options);
  return response && new DOMParser().parseFromString(await response.text(), "text/html");
}

function sent(form, submitter) {
  return { method: "POST", body: new FormData(form, submitter) };
}

// Changes only what differs, so that focus, a selection and a screen reader's place survive.
function update(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  const alike = old.nodeName === fresh.nodeName && old.nodeType === Node.ELEMENT_NODE;
  if (!alike) return old.replaceWith(fresh);
  for (const { name } of [...old.attributes]) {
    if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  const children = [...fresh.childNodes];
  if (children.length !== old.childNodes.length) return old.replaceChildren(...children);
  [...old.childNodes].forEach((child, index) => update(child, children[index]));
}

// data-poll="url": take this element again from that page, until it comes without the attribute.
async function poll(element) {
  let wait = 0;
  while (element.isConnected && element.dataset.poll) {
    await pause(wait);
    wait = Number(element.dataset.every || 1000);
    if (document.hidden) continue;
    const page = await pageAt(element.dataset.poll);
    const fresh = page?.getElementById(element.id);
    if (fresh) update(element, fresh);
    else if (page) element.replaceChildren(...page.querySelectorAll("#failure"));
  }
  if (element.isConnected && element.dataset.onward) location.assign(element.dataset.onward);
}

// data-work: send the form, and show its progress over the page, which keeps what was typed.
let works = 0;
async function work(form, submitter) {
  const turn = ++works;
  const action = submitter?.getAttribute("formaction") || form.getAttribute("action");
  const page = await pageAt(action, sent(form, submitter));
  for (const field of form.querySelectorAll("[type=password]")) field.value = "";
  if (!page || turn !== works) return; // the answer to an earlier form must not be shown
  const shown = page.querySelector("#work, #failure");
  dialog.querySelector("div").replaceChildren(shown);
  if (!dialog.open) dialog.showModal();
  await poll(shown);
  if (shown.isConnected) dialog.querySelector(".close").focus();
}

dialog.addEventListener("close", () => dialog.querySelector("div").replaceChildren());

// data-quiet: send the form, and stay. One at a time, so that key presses keep their order.
let queue = Promise.resolve();
function quietly(form, submitter) {
  const options = sent(form, submitter);
  queue = queue.then(() => ask(form.getAttribute("action"), options));
}

let unsaved = Boolean(document.querySelector("[data-unsaved]"));
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

document.addEventListener("submit", (event) => {
  const { target: form, submitter } = event;
  const how = "work" in form.dataset ? work : "quiet" in form.dataset ? quietly : null;
  if (!how) return void (unsaved = false);
  event.preventDefault();
  how(form, submitter);
});

// data-check="url": as the user types, show the server's verdict beside each field.
let checks = 0;
async function check(form) {
  const turn = ++checks;
  await pause(300);
  const response = turn === checks && (await ask(form.dataset.check, sent(form)));
  if (!response?.ok) return;
  const { verdict, mistakes } = await response.json();
  if (turn !== checks) return;
  document.getElementById("verdict").innerHTML = verdict;
  for (const place of form.querySelectorAll("[data-mistake]")) {
    place.textContent = mistakes[place.dataset.mistake] || "";
    for (const field of place.closest(".field")?.querySelectorAll("input, select") || []) {
      field.setAttribute("aria-invalid", Boolean(place.textContent));
    }
  }
}

document.addEventListener("input", ({ target }) => {
  if (!target.form?.dataset.check) return;
  unsaved = true;
  check(target.form);
});

// data-send: a changed field sends its form. data-reshape: the form's other fields depend on it.
document.addEventListener("change", ({ target }) => {
  if ("send" in target.dataset) target.form.requestSubmit();
  if ("reshape" in target.dataset) reshape(target.form);
});

async function reshape(form) {
  await pause(0); // the focus is still on its way
  const typed = () => new URLSearchParams(new FormData(form)).toString();
  const before = typed();
  const fresh = (await pageAt(form.getAttribute("action"), sent(form)))?.getElementById(form.id);
  if (!fresh || !form.isConnected) return;
  if (typed() !== before) return reshape(form);
  const focused = document.activeElement.id;
  for (const { id } of form.querySelectorAll("details[open][id]")) {
    fresh.querySelector(`#${CSS.escape(id)}`)?.setAttribute("open", "");
  }
  form.replaceWith(fresh);
  document.getElementById(focused)?.focus();
}

// data-drop: a file dropped anywhere on the page goes into this field.
const drop = document.querySelector("[data-drop]");
if (drop) {
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    drop.files = event.dataTransfer.files;
    drop.form.requestSubmit();
  });
}

// A link to a field opens the sections that hide it.
document.addEventListener("click", ({ target }) => {
  const hash = target.closest?.("a[href^='#']")?.getAttribute("href");
  let part = hash && document.getElementById(hash.slice(1));
  for (; part; part = part.parentElement) if (part.tagName === "DETAILS") part.open = true;
});

document.querySelectorAll("[data-poll], [data-onward]").forEach(poll);
