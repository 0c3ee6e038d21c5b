// Proposes the tolerance of class A glassware, and leaves alone one that was typed.
document.addEventListener("DOMContentLoaded", () => {
  const chosenClass = document.querySelector("[data-class-a]");
  if (!chosenClass) return;
  const standards = JSON.parse(chosenClass.dataset.classA);
  const [type, volume, tolerance] = ["type", "volume_mL", "tolerance_mL"].map(
    (name) => chosenClass.form.elements[`figures.${name}`],
  );
  const help = document.getElementById(`${tolerance.id}_helptext`);
  const usualHelp = help.textContent;
  const number = (field) => Number(field.value.replace(",", "."));
  let proposed;

  function propose(fill) {
    const [standard, rows] = standards[type.value] ?? ["", []];
    const found = rows.find(([nominal]) => nominal === number(volume))?.[1];
    const untouched = !tolerance.value.trim() || number(tolerance) === proposed;
    proposed = chosenClass.value ? found : undefined;
    if (fill && untouched) tolerance.value = proposed ?? "";
    help.textContent = found ? `${usualHelp} Class A is ±${found} mL in ${standard}.` : usualHelp;
  }

  for (const field of [type, volume, chosenClass]) field.addEventListener("input", () => propose(true));
  propose(false);
});
