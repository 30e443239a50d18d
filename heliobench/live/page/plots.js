// The plots share one time axis. Zooming asks the server for that span again, in full detail.
"use strict";

const plots = (() => {
  const LEAST_DRAG_PX = 12;
  const LEAST_SPAN_MS = 2000;
  let zoom = null; // [from, to], where the user has dragged
  let minutes = 0; // else the latest so many; 0 is the whole run
  let revision = null, drawn = null, data = null, range = null, busy = false, restUntil = 0;
  let scales = [];
  let drag = null, pointed = null;

  function draw() {
    if (!data || drag) return;
    fill($("#plots"), data.plots.map(chart.heading), chart.figure);
    const bands = [...data.steady.map((span) => ["steady", span]), ...(data.window ? [["window", data.window]] : [])];
    scales = [...document.querySelectorAll(".plot")].map((svg, index) => chart.draw(svg, data.plots[index], range, bands));
    if (pointed) point(pointed);
  }

  // Tells the values under the pointer.
  function point(event) {
    const index = [...document.querySelectorAll("#plots figure")].indexOf(event?.figure);
    pointed = index < 0 ? null : event;
    const ms = pointed && scales[index].timeAt(event.clientX);
    for (const scale of scales) scale.mark(drag ? drag.ms : ms, ms);
    $("#values").hidden = !pointed;
    if (!pointed) return;
    const values = data.plots[index].lines.flatMap(({ name, x, y }) => {
      const nearest = x.reduce((best, at, i) => (Math.abs(at - ms) <= Math.abs(x[best] - ms) ? i : best), 0);
      const near = Math.abs(x[nearest] - ms) <= Math.max((range[1] - range[0]) / 100, data.interval_ms);
      return near && y[nearest] !== null ? [`${name} ${decimal(Number(y[nearest].toPrecision(4)))}`] : [];
    });
    setText("#values", [new Date(ms).toISOString().slice(11, 19), ...values].join(" · "));
    $("#values").style.top = `${event.figure.offsetTop + event.figure.offsetHeight}px`;
  }

  async function refresh() {
    const wanted = { revision, zoom, minutes };
    if (busy || drag || revision === null || JSON.stringify(wanted) === drawn || performance.now() < restUntil) return;
    busy = true;
    const started = performance.now();
    try {
      const query = zoom ? { from: zoom[0], to: zoom[1] } : minutes ? { minutes } : {};
      const fetched = await (await ask("plots", { query, patienceMs: 20000 })).json();
      if (drag) return;
      const [first, last] = (data = fetched).extent;
      range = wanted.zoom ?? [wanted.minutes ? last - wanted.minutes * 60000 : first, Math.max(last, first + LEAST_SPAN_MS)];
      draw();
      drawn = JSON.stringify(wanted);
      $("#plots").dataset.revision = wanted.revision;
    } catch (error) {
      console.warn(error); // the next state tries again, and tells of a lost server
    } finally {
      busy = false;
      restUntil = performance.now() + Math.min(4 * (performance.now() - started), 3000); // spares both computers
    }
  }

  function choose(span, latest) {
    [zoom, minutes, restUntil] = [span, latest, 0];
    for (const button of document.querySelectorAll("[data-minutes]")) button.setAttribute("aria-pressed", Number(button.dataset.minutes) === latest);
    refresh();
  }

  const place = (event) => ({ clientX: event.clientX, figure: drag?.figure ?? event.target.closest("figure") });
  for (const button of document.querySelectorAll("[data-minutes]")) button.onclick = () => choose(null, Number(button.dataset.minutes));
  $("#plots").onpointerdown = (event) => {
    if (event.button || !event.target.closest(".plot")) return;
    drag = { ...place(event), ms: scales[0].timeAt(event.clientX) };
    $("#plots").setPointerCapture(event.pointerId);
    point(drag);
  };
  $("#plots").onpointermove = (event) => point(place(event));
  $("#plots").onpointerup = (event) => {
    const from = drag;
    drag = null;
    if (!from || Math.abs(event.clientX - from.clientX) < LEAST_DRAG_PX) return;
    const [start, end] = [from.ms, scales[0].timeAt(event.clientX)].sort((a, b) => a - b);
    point(null);
    choose([start, Math.max(end, start + LEAST_SPAN_MS)], null);
  };
  $("#plots").onpointercancel = () => point((drag = null));
  $("#plots").onpointerleave = (event) => event.pointerType === "mouse" && point(null);
  $("#plots").ondblclick = () => choose(null, 0);
  addEventListener("resize", draw);

  return {
    update(latest) {
      revision = latest;
      refresh();
    },
    shown: () => data?.shown,
  };
})();
