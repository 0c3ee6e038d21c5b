// The method editor and the calculator: nothing typed is lost, and no old result passes for new.
"use strict";

for (const form of document.querySelectorAll("form[data-unsaved]")) {
  let sending = false;
  const changed = () => {
    form.dataset.unsaved = "yes";
    form.closest("main").classList.add("outdated");
  };
  form.addEventListener("input", changed);
  form.addEventListener("change", changed);
  form.addEventListener("submit", () => { sending = true; });
  addEventListener("beforeunload", (event) => {
    if (form.dataset.unsaved && !sending) event.preventDefault();
    sending = false;
  });
}

document.querySelector(".symbol-rows [aria-invalid=true]")?.focus();

// The calculator's list of inputs follows the equation, unless the user has gone on to type in it.
addEventListener("htmx:oobBeforeSwap", (event) => {
  const grid = event.detail.target.querySelector("data-grid");
  if (!grid) return;
  const drawnFrom = event.detail.fragment.querySelector("[data-drawn-from]").dataset.drawnFrom;
  if (grid.contains(document.activeElement) || grid.field.value !== drawnFrom) event.preventDefault();
});
