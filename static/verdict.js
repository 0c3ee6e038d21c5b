// The verdict: ticking many findings at once, the chart's line, and a warning for unsent reasons.

const form = document.querySelector("#decide");

for (const all of document.querySelectorAll("[data-tick-all]")) {
  const ticks = [...document.getElementsByName(all.dataset.tickAll)];
  const follow = () => {
    all.checked = ticks.every((tick) => tick.checked);
    all.indeterminate = !all.checked && ticks.some((tick) => tick.checked);
  };
  all.closest("label").hidden = false;
  all.closest("section").addEventListener("change", ({ target }) => {
    if (target === all) ticks.forEach((tick) => { tick.checked = all.checked; });
    if (target.type === "radio") target.closest("li").querySelector("[type=checkbox]").checked = true;
    follow();
  });
  follow();
}

document.querySelector(".line-picker")?.addEventListener("htmx:afterRequest", (event) => {
  if (!event.detail.successful) return;
  event.currentTarget.querySelector("[aria-current]")?.removeAttribute("aria-current");
  event.target.setAttribute("aria-current", "true");
});

let unsent = false;
form?.addEventListener("input", ({ target }) => { unsent ||= target.type === "text"; });
form?.addEventListener("submit", () => { unsent = false; });
addEventListener("beforeunload", (event) => { if (unsent) event.preventDefault(); });
