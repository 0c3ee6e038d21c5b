// Ticking results and accepting findings. The pages work without this.
"use strict";

// A button says how many results it acts on: those ticked, or else all.
function showChosen(form) {
  const ticked = form.querySelectorAll("[name=ticked]:checked").length;
  for (const text of form.querySelectorAll("[data-chosen]")) {
    text.dataset.chosen ||= text.textContent;
    text.textContent = ticked ? `${ticked} ticked result${ticked > 1 ? "s" : ""}` : text.dataset.chosen;
  }
}

for (const form of document.querySelectorAll("form[data-selection]")) {
  addEventListener("pageshow", () => showChosen(form));

  form.addEventListener("change", ({ target }) => {
    if (target.matches("[data-tick-all]")) {
      for (const box of form.querySelectorAll("[name=ticked]")) box.checked = target.checked;
    }
    showChosen(form);
  });

  form.addEventListener("click", ({ target }) => {
    if (!target.matches("[data-fill-reasons]")) return;
    const fields = [...target.closest(".kind-of-finding").querySelectorAll("input")];
    const first = fields.find((field) => field.value.trim());
    if (!first) fields[0].focus();
    else for (const field of fields) field.value = field.value.trim() || first.value;
  });

  // Enter would press the form's first button. It may only sign, and only from the password.
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input")) return;
    event.preventDefault();
    if (event.target.type === "password") form.querySelector("[name=approve], [name=withdraw]").click();
  });
}
