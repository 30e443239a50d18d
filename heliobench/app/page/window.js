// The plots of a test, across which a window is chosen or a stretch left out. Fields do the same by keyboard.
"use strict";

const plotWindow = (() => {
  const LEAST_DRAG_PX = 8;
  const form = $("#analysis");
  let data = null, span = [], scales = [], drag = null, drawnFor = null;

  function draw() {
    if (!data || !$("#plots")) return;
    fill($("#plots"), data.plots.map(chart.heading), chart.figure);
    const [from, to] = data.range ?? data.extent;
    const bands = [...(span.length ? [["window", span]] : []), ...(data.left_out ?? []).map((ends) => ["left", ends])];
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

  // The plots are asked for only when a field that they depend on has changed.
  function refresh() {
    const fields = new FormData(form);
    const now = JSON.stringify(["bench", "leave_out", ...(fields.has("zoom") ? ["start", "end"] : [])].map((name) => fields.getAll(name)));
    if (now !== drawnFor) actions.post("plots", form);
    drawnFor = now;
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
        const ends = [from.ms, scales[0].timeAt(event.clientX)].sort((a, b) => a - b);
        if (form.elements.dragging.value === "window") choose(...(span = ends).map(typed));
        else controls.leaveOut(ends.map(typed).join(".."));
      }
      draw();
    };
    $("#automatic").onclick = () => choose("", "");
    form.elements.zoom.onchange = ({ target }) => (target.checked && span.length && !form.elements.start.value ? choose(...span.map(typed)) : refresh());
    form.addEventListener("kept", refresh);
  }

  return {
    show: (plots) => ((data = plots), draw()),
    mark: (ends) => ((span = ends), draw()),
  };
})();
