// One plot against time, as SVG. Times are milliseconds on the site's clock, so they are read as UTC.
// plotly's script takes longer to start than the whole page may take to open; see docs/evidence/recording.md.
"use strict";

const chart = (() => {
  const COLOURS = ["#0b2239", "#0050c8", "#c43c00", "#007a45", "#9c27b0", "#8a6500", "#007c91", "#666666"];
  const DASHES = [["", "solid"], ["8 4", "dashed"], ["2 4", "dotted"]];
  const TIME_STEPS_S = [1, 2, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400];
  const [LEFT, RIGHT, TOP, BOTTOM] = [66, 6, 6, 22];
  const DAY_MS = 86400000;

  function style(index) {
    const [dashes, border] = DASHES[Math.floor(index / COLOURS.length) % DASHES.length];
    return { colour: COLOURS[index % COLOURS.length], dashes, border };
  }

  function shape(tag, attributes, text = "") {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.textContent = text;
    return made;
  }

  function roundStep(least) {
    const power = 10 ** Math.floor(Math.log10(least));
    return power * [1, 2, 5, 10].find((factor) => factor * power >= least * 0.999);
  }

  function multiples(step, low, high) {
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
  }

  function valueTicks(low, high) {
    const step = roundStep((high - low) / 5);
    return multiples(step, low, high).map((value) => {
      const text = String(Number(value.toPrecision(10)));
      return [value, decimal(text.length > 8 ? Number(text).toExponential() : text)];
    });
  }

  function timeTicks(from, to, most) {
    const least = (to - from) / most;
    const step = 1000 * TIME_STEPS_S.find((seconds) => 1000 * seconds >= least) || DAY_MS * roundStep(least / DAY_MS);
    return multiples(step, from, to).map((ms) => {
      const iso = new Date(ms).toISOString();
      return [ms, ms % DAY_MS === 0 ? say("{month}-{day}", { month: iso.slice(5, 7), day: iso.slice(8, 10) }) : iso.slice(11, step < 60000 ? 19 : 16)];
    });
  }

  function valueRange({ lines, bounds }) {
    let [low, high] = [Infinity, -Infinity];
    for (const { y } of lines) for (const value of y) if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
    if (low > high) return [0, 1];
    if (bounds && low < bounds[1] && high > bounds[0]) [low, high] = [Math.max(low, bounds[0]), Math.min(high, bounds[1])];
    const margin = Math.max(0.06 * (high - low), 1e-4 * Math.abs(high)) || 1;
    return [low - margin, high + margin];
  }

  // Draws into `svg`, and returns the scale from a pointer's place to a time and back.
  function draw(svg, plot, [from, to], bands) {
    const box = svg.getBoundingClientRect();
    const [width, height] = [Math.max(box.width - LEFT - RIGHT, 100), box.height - TOP - BOTTOM];
    const [low, high] = valueRange(plot);
    const across = (ms) => ((ms - from) / (to - from)) * width;
    const down = (value) => ((high - value) / (high - low)) * height;
    const inside = shape("svg", { x: LEFT, y: TOP, width, height }); // it clips what it holds
    const labels = [];
    for (const [kind, [start, end]] of bands) inside.append(shape("rect", { class: kind, x: across(start), width: across(end) - across(start), height }));
    for (const [value, text] of valueTicks(low, high)) {
      inside.append(shape("path", { class: "grid", d: `M0 ${down(value)}h${width}` }));
      labels.push(shape("text", { x: LEFT - 4, y: TOP + down(value) + 4, "text-anchor": "end" }, text));
    }
    for (const [ms, text] of timeTicks(from, to, width / 75)) {
      inside.append(shape("path", { class: "grid", d: `M${across(ms)} 0v${height}` }));
      if (across(ms) < width - 3.5 * text.length) labels.push(shape("text", { x: LEFT + across(ms), y: box.height - 5, "text-anchor": "middle" }, text));
    }
    plot.lines.forEach(({ name, x, y }, index) => {
      // A step of no length, with a round cap, makes a lone reading a dot.
      const steps = y.map((value, i) => {
        if (value === null) return "";
        const place = `${across(x[i]).toFixed(1)} ${down(value).toFixed(1)}`;
        return y[i - 1] == null ? `M${place}h0` : `L${place}`;
      });
      const { colour, dashes } = style(index);
      inside.append(shape("path", { class: "line", "data-name": name, d: steps.join(""), stroke: colour, "stroke-dasharray": dashes }));
    });
    const cursor = shape("rect", { class: "cursor", height, width: 0 });
    inside.append(cursor, shape("rect", { class: "frame", width, height }));
    svg.replaceChildren(inside, ...labels);
    return {
      timeAt: (clientX) => from + Math.min(Math.max((clientX - box.left - LEFT) / width, 0), 1) * (to - from),
      mark(start, end) {
        cursor.setAttribute("x", across(Math.min(start, end)));
        cursor.setAttribute("width", start === null ? 0 : Math.abs(across(end) - across(start)) + 1);
      },
    };
  }

  const heading = ({ title, unit, lines }) => ({ title, unit, names: lines.map((line) => line.name) });

  function figure({ title, unit, names }) {
    const made = element("figure"), caption = element("figcaption");
    caption.append(element("b", unit ? `${title}, ${unit}` : title));
    names.forEach((name, index) => {
      const key = element("span", name), swatch = element("i"), { colour, border } = style(index);
      Object.assign(swatch.style, { borderTopColor: colour, borderTopStyle: border });
      key.prepend(swatch);
      caption.append(key);
    });
    made.append(caption, shape("svg", { class: "plot", role: "img", "aria-label": say("{title} against time", { title }) }));
    return made;
  }

  return { draw, figure, heading };
})();
