// Behaviour that every page shares. Listeners sit on the document, so swapped-in parts work too.
"use strict";

// An explanation opens beside its term, not in the middle of the window.
document.addEventListener("toggle", (event) => {
  const note = event.target;
  if (event.newState !== "open" || !note.matches(".explanation")) return;
  const term = note.previousElementSibling.getBoundingClientRect();
  const fitsBelow = term.bottom + note.offsetHeight + 12 < innerHeight;
  const top = fitsBelow ? term.bottom + 6 : term.top - note.offsetHeight - 6;
  const left = Math.max(8, Math.min(term.left, innerWidth - note.offsetWidth - 24));
  Object.assign(note.style, {
    position: "absolute", margin: "0", inset: `${top + scrollY}px auto auto ${left + scrollX}px`,
  });
}, true);

document.addEventListener("click", (event) => {
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (!menu.contains(event.target)) menu.open = false;
  }
});

document.addEventListener("keydown", (event) => {
  const menu = event.key === "Escape" && document.querySelector("details.menu[open]");
  if (!menu) return;
  menu.open = false;
  menu.querySelector("summary").focus();
});

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

document.addEventListener("change", (event) => {
  if (event.target.matches("[data-submit], .filters select")) event.target.form.requestSubmit();
});

// What scrolls sideways must be within reach of the keyboard.
function markScrollers() {
  for (const box of document.querySelectorAll(".scroll, .equation, pre")) {
    if (box.scrollWidth > box.clientWidth || box.scrollHeight > box.clientHeight) box.tabIndex = 0;
  }
}
for (const name of ["load", "resize", "htmx:afterSettle"]) addEventListener(name, markScrollers);

// htmx ignores a failed request; the user must not be left looking at old figures.
for (const name of ["htmx:responseError", "htmx:sendError"]) {
  addEventListener(name, () => { document.getElementById("request-failed").hidden = false; });
}
addEventListener("htmx:beforeSwap", (event) => {
  if (!event.detail.isError) document.getElementById("request-failed").hidden = true;
});

document.querySelector("main .field [aria-invalid=true]")?.focus();

// A row of the budget table shows while every row above it in the tree is unfolded.
function fold(table) {
  let closedAt = Infinity;
  for (const row of table.tBodies[0].rows) {
    const depth = Number(row.dataset.depth);
    row.classList.toggle("folded", depth > closedAt);
    if (depth <= closedAt) {
      closedAt = row.querySelector(".fold[aria-expanded=false]") ? depth : Infinity;
    }
  }
}

document.addEventListener("click", (event) => {
  const button = event.target.closest(".fold, [data-fold-all]");
  if (!button) return;
  const table = button.closest("section").querySelector(".budget-table");
  const all = button.dataset.foldAll;
  const open = all ? all === "open" : button.getAttribute("aria-expanded") === "false";
  for (const each of all ? table.querySelectorAll(".fold") : [button]) {
    each.setAttribute("aria-expanded", open);
  }
  fold(table);
});

const foldAll = () => document.querySelectorAll(".budget-table").forEach(fold);
foldAll();
addEventListener("htmx:afterSwap", foldAll);
