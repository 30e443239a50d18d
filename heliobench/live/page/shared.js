// What the page's scripts share. Text enters the page only through textContent.
"use strict";

const $ = (selector) => document.querySelector(selector);
const token = new URLSearchParams(location.search).get("token");

// The server translates each sentence that it finds given to `say` in a script.
const scriptText = JSON.parse($("#script-text").textContent);
const say = (template, values = {}) => scriptText.sentences[template].replace(/\{(\w+)\}/g, (_, name) => values[name]);
const decimal = (number) => String(number).replace(".", scriptText.decimal);

for (const button of document.querySelectorAll("[data-language]")) {
  button.onclick = () => {
    // The scripts that keep what was typed must be there first.
    if (document.readyState !== "complete") return addEventListener("load", () => button.click());
    document.cookie = `${scriptText.cookie}=${button.dataset.language}; path=/; max-age=31536000; samesite=strict`;
    location.reload();
  };
}

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function row(cells) {
  const made = element("tr");
  made.append(...cells.map((cell) => element("td", cell)));
  return made;
}

function setText(selector, text) {
  if ($(selector).textContent !== text) $(selector).textContent = text;
}

// Rebuilds a list only when it has changed, so that a selection or a screen reader is not disturbed.
function fill(parent, items, build) {
  const shown = JSON.stringify(items);
  if (parent.shown !== shown) parent.replaceChildren(...items.map(build));
  parent.shown = shown;
}

class Refusal extends Error {}

async function ask(path, { query = {}, body, patienceMs = 5000 } = {}) {
  const options = { signal: AbortSignal.timeout?.(patienceMs) };
  if (body) Object.assign(options, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });
  const response = await fetch(`${path}?${new URLSearchParams(token ? { ...query, token } : query)}`, options);
  if (!response.ok) throw new Refusal(await response.text());
  return response;
}
