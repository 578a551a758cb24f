// Keyboard shortcuts, confirmations, and the workspace's queue of saves and actions.
"use strict";

const work = document.getElementById("work");
const alertBox = document.getElementById("alert");
const actions = [];
const opened = new Map();
let unsaved = false;
let focused = null;

// An action waits for the save before it, and so carries the version that the save gave.
function act(action) {
  actions.push(action);
  htmx.trigger(work, "act");
}

document.addEventListener("click", (event) => {
  const control = event.target.closest("button, a");
  if (!control) return;
  if (control.dataset.confirm && !confirm(control.dataset.confirm)) return event.preventDefault();
  const action = control.dataset.do || (control.name === "do" && control.value);
  if (action && work?.contains(control) && !document.getElementById("fields").disabled) {
    event.preventDefault();
    if (event.detail < 2) act(action);
  }
}, true);

document.addEventListener("keydown", (event) => {
  const typing = event.target.matches("input, textarea, select");
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    document.getElementById("issue")?.click();
  } else if (event.key === "Enter" && typing && event.target.closest("[data-group]")) {
    event.preventDefault();
    event.target.closest("[data-group]").querySelector("button").click();
  } else if (!typing && !event.ctrlKey && !event.metaKey && !event.altKey) {
    const target = document.querySelector(`[data-key="${CSS.escape(event.key)}"]`);
    if (!target) return;
    event.preventDefault();
    if (target.matches("input")) target.focus(); else target.click();
  }
});

function say(text) {
  const notice = Object.assign(document.createElement("p"), {className: "notice fail", textContent: text});
  alertBox.replaceChildren(notice);
}
document.addEventListener("htmx:sendError", () => say("The desk cannot be reached. Your last change is not saved."));
document.addEventListener("htmx:responseError", () => say("Something went wrong at the desk. Your last change is not saved."));
document.addEventListener("htmx:beforeRequest", (event) => {
  if (event.target !== work && event.target.matches("form")) alertBox.replaceChildren();
});

if (work) {
  document.getElementById("fields").addEventListener("input", () => {
    unsaved = true;
    work.classList.add("unsaved");
  });
  work.addEventListener("htmx:configRequest", (event) => {
    event.detail.parameters.do = actions.shift() || "save";
    unsaved = false;
  });
  work.addEventListener("htmx:beforeSwap", () => {
    focused = document.activeElement;
    for (const details of work.querySelectorAll("details[id]")) opened.set(details.id, details.open);
  });
  work.addEventListener("htmx:afterRequest", (event) => {
    const {xhr} = event.detail;
    if (!xhr.status || xhr.status === 500 || xhr.getResponseHeader("HX-Retarget")) unsaved = true;
    work.classList.toggle("unsaved", unsaved);
    for (const [id, open] of opened) if (open) document.getElementById(id)?.setAttribute("open", "");
    if (focused && !focused.isConnected) {
      const same = (other) => other.name === focused.name && (!other.matches("button") || other.value === focused.value);
      ([...work.elements].find(same) || document.getElementById("issue"))?.focus({preventScroll: true});
    }
    if (actions.length && !xhr.getResponseHeader("HX-Redirect")) setTimeout(() => actions.length && htmx.trigger(work, "act"));
  });
  addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
}
