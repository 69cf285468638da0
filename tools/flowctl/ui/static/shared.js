// data-shared: a control whose state is the server's, so that another tab may change it.
// Polling renews its attributes. It follows them whenever the user is not working it.
"use strict";

const REST_MS = 2000;
const touched = new WeakMap();

document.addEventListener("input", ({ target }) => touched.set(target, Date.now()));

setInterval(() => {
  for (const control of document.querySelectorAll("[data-shared]")) {
    if (control.matches(":active")) {
      // A slider is sent while it is dragged, so that its value shows.
      if (control.valueAsNumber !== Number(control.defaultValue) && control.type === "range") {
        control.form.requestSubmit();
      }
    } else if (Date.now() - (touched.get(control) ?? 0) > REST_MS) {
      if (control.type === "checkbox") control.checked = control.defaultChecked;
      else control.value = control.defaultValue;
    }
  }
}, 250);
