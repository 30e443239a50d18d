// The plots of a test, and the window that is dragged across them. The fields From and To do the same by keyboard.
"use strict";

const plotWindow = (() => {
  const LEAST_DRAG_PX = 8;
  const form = $("#analysis");
  let data = null, span = [], scales = [], drag = null;

  function draw() {
    if (!data || !$("#plots")) return;
    fill($("#plots"), data.plots.map(chart.heading), chart.figure);
    const [from, to] = data.range ?? data.extent;
    const bands = span.length ? [["window", span]] : [];
    scales = [...document.querySelectorAll(".plot")].map((svg, index) => chart.draw(svg, data.plots[index], [from, Math.max(to, from + 2000)], bands));
  }
  addEventListener("resize", draw);

  function typed(ms) {
    const iso = new Date(Math.round(ms / 1000) * 1000).toISOString();
    return data.offset === null ? iso.slice(11, 19) : iso.slice(0, 19) + data.offset;
  }

  function choose(start, end) {
    [form.elements.start.value, form.elements.end.value] = [start, end];
    form.elements.end.dispatchEvent(new Event("change", { bubbles: true }));
  }

  if (form) {
    const plots = $("#plots");
    plots.onpointerdown = (event) => {
      if (event.button || !event.target.closest(".plot")) return;
      drag = { x: event.clientX, ms: scales[0].timeAt(event.clientX) };
      plots.setPointerCapture(event.pointerId);
    };
    plots.onpointermove = (event) => drag && scales.forEach((scale) => scale.mark(drag.ms, scale.timeAt(event.clientX)));
    plots.onpointercancel = () => ((drag = null), draw());
    plots.onpointerup = (event) => {
      const from = drag;
      drag = null;
      if (from && Math.abs(event.clientX - from.x) >= LEAST_DRAG_PX) {
        span = [from.ms, scales[0].timeAt(event.clientX)].sort((a, b) => a - b);
        choose(...span.map(typed));
      }
      draw();
    };
    $("#automatic").onclick = () => choose("", "");
    form.addEventListener("change", ({ target: { name } }) => {
      const zoomed = form.elements.zoom.checked && ["start", "end"].includes(name);
      if (name === "zoom" && form.elements.zoom.checked && span.length && !form.elements.start.value) choose(...span.map(typed));
      else if (zoomed || ["zoom", "bench", "flow_readings"].includes(name)) actions.post("plots", form);
    });
  }

  return {
    show: (plots) => ((data = plots), draw()),
    mark: (ends) => ((span = ends), draw()),
  };
})();
