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

// Typed reasons outlast paging, filtering and a look at a budget. They stay in this tab, and are
// kept for one user and one state of the run.
function keepReasons(form) {
  const key = `reasons ${form.dataset.keep}`;
  const fields = [...form.querySelectorAll("[name^='reasons.'], [name=reason]")];
  const kept = JSON.parse(sessionStorage.getItem(key) ?? "{}");
  for (const field of fields) field.value ||= kept[field.name] ?? "";
  const keep = () => {
    for (const field of fields) kept[field.name] = field.value;
    sessionStorage.setItem(key, JSON.stringify(kept));
  };
  form.addEventListener("input", keep);
  addEventListener("pagehide", keep);
}

for (const form of document.querySelectorAll("form[data-selection]")) {
  addEventListener("pageshow", () => showChosen(form));

  form.addEventListener("change", ({ target }) => {
    if (target.matches("[data-tick-all]")) {
      for (const box of form.querySelectorAll("[name=ticked], .tick > [name=sample]")) box.checked = target.checked;
    }
    showChosen(form);
  });

  form.addEventListener("click", ({ target }) => {
    if (!target.matches("[data-fill-reasons]")) return;
    const fields = [...target.closest(".kind-of-finding").querySelectorAll("input:not([data-decided])")];
    const first = fields.find((field) => field.value.trim());
    if (!first) fields[0]?.focus();
    else for (const field of fields) field.value = field.value.trim() || first.value;
  });

  // Enter would press the form's first button. It may only sign, and only from the password.
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input")) return;
    event.preventDefault();
    if (event.target.type === "password") form.querySelector("[name=approve], [name=withdraw]").click();
  });
}

document.querySelectorAll("form[data-keep]").forEach(keepReasons);
