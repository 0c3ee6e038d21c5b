// Draws every {% chart %}. Plotly is large, so only a page that has a chart fetches it.
"use strict";
{
  let library;

  function plotly(address) {
    library ??= new Promise((resolve, reject) => {
      const script = Object.assign(document.createElement("script"), { src: address });
      script.addEventListener("load", () => resolve(window.Plotly));
      script.addEventListener("error", reject);
      document.head.append(script);
    });
    // Plotly measures its labels once, so the typeface has to be there first.
    const font = document.fonts.load('13px "Source Sans Pro"').catch(() => {});
    return font.then(() => library);
  }

  const config = { displayModeBar: false, showSendToCloud: false, showTips: false };

  // Follows the box and not the window: a chart may sit in a section that is opened later.
  const sizes = new ResizeObserver((entries) => {
    for (const { target: plot } of entries) {
      if (!plot.isConnected) {
        sizes.unobserve(plot);
        window.Plotly.purge(plot);
      } else {
        fit(plot);
      }
    }
  });

  function fit(plot) {
    const width = plot.clientWidth;
    if (width && width !== plot.layout.width) window.Plotly.relayout(plot, { width });
  }

  async function draw(plot) {
    const { data, layout } = JSON.parse(plot.dataset.figure);
    delete plot.dataset.figure;
    const figure = plot.closest("figure");
    const Plotly = await plotly(plot.dataset.plotly).catch(() => null);
    if (!Plotly) {
      plot.hidden = true;
      figure.querySelector("details").open = true;
      return;
    }
    const size = { width: plot.clientWidth || 600, height: parseInt(plot.style.height, 10) };
    await Plotly.newPlot(plot, data, { ...layout, ...size }, config);
    plot.on("plotly_click", ({ points: [point] }) => {
      if (point.customdata) location.assign(point.customdata);
    });
    plot.on("plotly_hover", ({ points: [point] }) => plot.classList.toggle("linked", !!point.customdata));
    plot.on("plotly_unhover", () => plot.classList.remove("linked"));
    sizes.observe(plot);

    const save = figure.querySelector("[data-save-chart]");
    save.hidden = false;
    save.addEventListener("click", () => Plotly.downloadImage(plot, {
      format: "svg", filename: plot.getAttribute("aria-label"), width: plot.clientWidth, height: size.height,
    }));
    plot.classList.add("drawn");
  }

  const drawAll = () => document.querySelectorAll(".plot[data-figure]").forEach(draw);
  drawAll();
  addEventListener("htmx:afterSettle", drawAll);

  // Paper is narrower than the window, and there is no time to draw again: scale instead.
  addEventListener("beforeprint", () => {
    for (const svg of document.querySelectorAll(".plot .main-svg")) {
      svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`);
    }
  });
  addEventListener("afterprint", () => {
    for (const svg of document.querySelectorAll(".plot .main-svg")) svg.removeAttribute("viewBox");
  });
}
