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

const parsed = (text) => new DOMParser().parseFromString(text, "text/html");

async function pageAt(url, options) {
  const response = await ask(url, options);
  return response && parsed(await response.text());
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
// An answer with data-reload says that the page's subject is gone. Reloading would cancel a click.
let leaving = false;
addEventListener("beforeunload", () => (leaving = true));
addEventListener("pageshow", () => (leaving = false));

async function poll(element) {
  let wait = 0;
  while (element.isConnected && element.dataset.poll) {
    await pause(wait);
    wait = Number(element.dataset.every || 1000);
    if (document.hidden) continue;
    const page = await pageAt(element.dataset.poll);
    const fresh = page?.getElementById(element.id);
    if (fresh) update(element, fresh);
    else if (page?.querySelector("[data-reload]")) return leaving || location.reload();
    else if (page) element.replaceChildren(...page.querySelectorAll("#failure"));
  }
  if (element.isConnected && element.dataset.onward) location.assign(element.dataset.onward);
}

function show(element) {
  dialog.querySelector("div").replaceChildren(element);
  if (!dialog.open) dialog.showModal();
}

// data-work: send the form, and show its progress over the page, which keeps what was typed.
let works = 0;
async function work(form, submitter) {
  const turn = ++works;
  const action = submitter?.getAttribute("formaction") || form.getAttribute("action");
  const page = await pageAt(action, sent(form, submitter));
  if (!page || turn !== works) return; // the answer to an earlier form must not be shown
  for (const field of form.querySelectorAll("[type=password]")) field.value = "";
  const shown = page.querySelector("#work, #failure");
  show(shown);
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

// Any other form leads to a page. If it is refused, this page stays, with what was typed.
async function onward(form, submitter) {
  const action = submitter?.getAttribute("formaction") || form.getAttribute("action");
  leaving = true;
  const response = await ask(action, sent(form, submitter));
  if (response?.ok) return location.assign(response.url);
  leaving = false;
  if (response) show(parsed(await response.text()).getElementById("failure"));
}

document.addEventListener("submit", (event) => {
  const { target: form, submitter } = event;
  if (event.defaultPrevented || form.getAttribute("method") !== "post") return;
  event.preventDefault();
  ("work" in form.dataset ? work : "quiet" in form.dataset ? quietly : onward)(form, submitter);
});

// data-send: a changed field sends its form.
document.addEventListener("change", ({ target }) => {
  if ("send" in target.dataset) target.form.requestSubmit();
});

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

function reveal(element) {
  for (let part = element; part; part = part.parentElement) {
    if (part.tagName === "DETAILS") part.open = true;
  }
}

// A link to a field opens the sections that hide it. One back to a form finds it as it was left.
document.addEventListener("click", (event) => {
  const link = event.target.closest?.("a[href]");
  const href = link?.getAttribute("href");
  if (href?.startsWith("#")) reveal(document.getElementById(href.slice(1)));
  if (link?.matches(".back") && link.href === document.referrer) {
    event.preventDefault();
    history.back();
  }
});

// A change of language loads the page again, so what was typed is carried over. The editor keeps
// its own draft, and the simulator's controls show the simulator's state.
const typable = () =>
  [...document.querySelectorAll("main form:not([data-check], [data-quiet]) [name]")].filter(
    (field) => !field.matches("button, [type=password], [type=file], [type=hidden]"),
  );

document.querySelector(".foot").addEventListener("click", ({ target }) => {
  if (!target.matches("a")) return;
  const fields = typable().map(({ name, value, checked }) => ({ name, value, checked }));
  sessionStorage.setItem("typed", JSON.stringify({ path: location.pathname, fields }));
});

const carried = JSON.parse(sessionStorage.getItem("typed"));
sessionStorage.removeItem("typed");
if (carried?.path === location.pathname) {
  typable().forEach((field, index) => {
    const was = carried.fields[index];
    if (was?.name !== field.name) return;
    if (field.matches("[type=checkbox], [type=radio]")) field.checked = was.checked;
    else field.value = was.value;
  });
}

document.querySelectorAll("[data-poll], [data-onward]").forEach(poll);
