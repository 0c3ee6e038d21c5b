// A step of a run: warn before unsaved fields are left behind, and begin at a new sample's row.

const form = document.querySelector("form.run-step");
let unsaved = "unsaved" in form.dataset;

form.addEventListener("input", () => { unsaved = true; });
form.addEventListener("submit", () => { unsaved = false; });
addEventListener("beforeunload", (event) => { if (unsaved) event.preventDefault(); });

const start = form.querySelector("[data-start-row]");
if (start) {
  await customElements.whenDefined("data-grid");
  const { startRow, startColumn } = start.dataset;
  start.querySelector("data-grid").go(Number(startRow), Number(startColumn));
}
