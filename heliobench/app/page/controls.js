// What the data- attributes of the pages do: forms that post or follow their fields, tabs, uploads and drawings.
"use strict";

const controls = (() => {
  const TYPING_MS = 400;
  const REPEAT_MS = 1000;
  const all = (selector, parent = document) => [...parent.querySelectorAll(selector)];
  const byId = (id) => document.getElementById(id);
  const words = (text) => (text ?? "").split(" ").filter(Boolean);
  const pause = (ms) => new Promise((done) => setTimeout(done, ms));
  const NARROW = matchMedia("(max-width: 900px)");
  let tab = null, timer = null, reading = null, loaded = false;
  // What writes to the folder runs in order, and nothing leaves the page before it is done.
  let writing = Promise.resolve(), writes = 0, waiting = 0;

  function write(work) {
    writes++;
    return (writing = writing.then(work).finally(() => writes--));
  }

  // For each result of a form, the field that names its saved test.
  const resultsOf = (form) => Object.fromEntries(words(form?.dataset.results).map((pair) => pair.split(":")));

  // Writes the form into its saved test, and then shows the result of that test.
  async function compute(form, action, { keep = true, scroll = false } = {}) {
    waiting++;
    actions.cancel(action);
    actions.age(action, "busy");
    const kept = keep ? await write(() => actions.post(`keep-${action}`, form)) : {};
    form.refused = !kept || kept.errors || kept.failure ? action : null;
    if (form.refused) actions.age(action, "outdated");
    else {
      form.dispatchEvent(new Event("kept"));
      const reply = await actions.post(action, form);
      if (reply && scroll && NARROW.matches) $(`[data-result-of="${action}"]`).scrollIntoView({ block: "start" });
    }
    waiting--;
  }

  function changed(target) {
    const form = target.closest("form"), tests = resultsOf(form), next = document.activeElement;
    // On a phone, the result is far from the fields. It comes into view, unless the user is typing in the next one.
    const scroll = form.id === "analysis" && !(next !== target && next.matches("input:not([type=radio], [type=checkbox])"));
    for (const action of words(target.closest("[data-outdates]")?.dataset.outdates)) {
      if (form.elements[tests[action]].value || form.id === "analysis") compute(form, action, { scroll });
    }
  }

  function leaveOut(request) {
    const list = byId("requests");
    if (!all("input", list).some(({ value }) => value === request)) list.append(Object.assign(element("input"), { type: "hidden", name: "leave_out", value: request }));
    changed(list);
  }

  function bringBack(request) {
    for (const input of all("input", byId("requests"))) if (input.value === request) input.remove();
    changed(byId("requests"));
  }

  function chooseTab(chosen) {
    tab = chosen?.id;
    for (const each of all("[role=tab]")) {
      const panel = byId(each.getAttribute("aria-controls"));
      each.setAttribute("aria-selected", each === chosen);
      each.tabIndex = each === chosen ? 0 : -1;
      each.classList.toggle("faulty", all(".error", panel).some((slot) => slot.textContent));
      panel.hidden = each !== chosen;
    }
  }

  function refresh() {
    chooseTab(byId(tab) ?? $("[role=tab]"));
    for (const part of all("[data-when]")) {
      const [name, value] = part.dataset.when.split(" ");
      part.hidden = part.closest("form").elements[name].value !== value;
    }
    for (const slot of all("[data-error-of]")) byId(slot.dataset.errorOf)?.setAttribute("aria-invalid", Boolean(slot.textContent));
  }

  // Brings a field, or its error, into view: its tab is chosen, and its folds are opened.
  function reveal(id) {
    const target = byId(id) ?? byId(`${id}.error`);
    if (!target) return;
    if (target.matches("[role=tab]")) chooseTab(target);
    const panel = target.closest("[role=tabpanel]");
    if (panel) chooseTab(byId(panel.getAttribute("aria-labelledby")));
    for (let fold = target.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    const input = target.matches(".error") && target.parentElement.querySelector("input:not([type=hidden]), select, textarea");
    (input || target).focus({ preventScroll: true });
    (target.closest(".field") ?? target).scrollIntoView({ block: target.matches("h2") ? "start" : "center" });
  }

  function forgetTyping() {
    clearTimeout(timer);
    timer = null;
  }

  function follow(form) {
    for (const action of words(form.dataset.follow)) {
      const post = () => actions.post(action, form, null, { silent: true });
      action === "verify" ? write(post) : post(); // which also keeps what was typed
    }
  }

  // One at a time, so that each begins from the form that the last one made.
  function reshape(form, button) {
    forgetTyping();
    write(() => actions.post(form.dataset.reshape, form, button).then(() => follow(form)));
  }

  async function stopReading() {
    const button = $("[data-repeat][aria-pressed=true]");
    if (button) setPressed(button, false);
    await reading; // the port is free only once the last reading is over
  }

  function setPressed(button, pressed) {
    button.setAttribute("aria-pressed", pressed);
    [button.textContent, button.dataset.pressed] = [button.dataset.pressed, button.textContent];
  }

  async function repeat(button) {
    if (button.getAttribute("aria-pressed") === "true") return stopReading();
    await reading;
    setPressed(button, true);
    byId("readings").replaceChildren();
    for (let silent = false; button.getAttribute("aria-pressed") === "true"; silent = true) {
      const reply = await (reading = actions.post(button.dataset.repeat, button.form, null, { silent }));
      if (!reply?.swap) return stopReading();
      await pause(REPEAT_MS);
    }
  }

  async function press(action, form, button) {
    if (button?.dataset.confirm && !confirm(button.dataset.confirm)) return;
    if (action === form?.dataset.reshape) return reshape(form, button);
    if (action in resultsOf(form)) return compute(form, action, { scroll: true });
    finishTyping();
    waiting++;
    await Promise.all([stopReading(), written()]);
    waiting--;
    // The saved test is not what the fields show, so its report would not be either.
    if (form?.refused && button?.closest(".downloads")) return compute(form, form.refused);
    if (!actions.isRunning(action)) actions.post(action, form, button); // a double click starts nothing twice
  }

  function finishTyping() {
    if (timer) forgetTyping(), follow($("[data-guarded]"));
  }

  async function written() {
    while (writes) await writing;
  }

  document.addEventListener(
    "click",
    async (event) => {
      const way = event.target.closest("a[href]:not([target], [download]), [data-language]");
      if (!way || event.ctrlKey || event.metaKey || !(timer || writes)) return;
      event.preventDefault();
      event.stopPropagation();
      finishTyping();
      waiting++;
      await written();
      way.isConnected ? way.click() : location.assign(way.href);
      waiting--;
    },
    true,
  );

  document.addEventListener("submit", (event) => {
    event.preventDefault();
    const form = event.target;
    if (form.dataset.open) location.assign(`${form.dataset.open}&${new URLSearchParams(new FormData(form))}`);
    else if (form.dataset.action && !("guarded" in form.dataset)) press(form.dataset.action, form, event.submitter);
  });

  document.addEventListener("click", ({ target }) => {
    const point = target.closest("[data-leave-out]"), button = target.closest("button");
    if (point) return leaveOut(point.dataset.leaveOut);
    if (!button) return;
    if (button.dataset.bringBack) bringBack(button.dataset.bringBack);
    if ("unfold" in button.dataset) (button.form.querySelector(".renaming").hidden = false), button.form.elements.name.select();
    const { action, show, fill: name } = button.dataset;
    if (action) press(action, button.form, button);
    if (show) reveal(show);
    if (name) put(byId(name), "ownZone" in button.dataset ? Intl.DateTimeFormat().resolvedOptions().timeZone : button.value);
    if (button.dataset.repeat) repeat(button);
    if (button.matches("[role=tab]")) chooseTab(button);
  });

  document.addEventListener("keydown", (event) => {
    const entered = event.key === "Enter" && event.target.matches("input") && event.target.closest("[data-enter]");
    if (entered) event.preventDefault(), event.target.blur(), event.target.focus(), press(entered.dataset.enter, event.target.form);
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key], tabs = all("[role=tab]"), at = tabs.indexOf(event.target);
    if (step && at >= 0) {
      chooseTab(tabs.at((at + step) % tabs.length));
      byId(tab).focus();
    }
  });

  function put(input, value) {
    input.value = value;
    for (const kind of ["input", "change"]) input.dispatchEvent(new Event(kind, { bubbles: true }));
  }

  // The user's own texts are written a moment after each change, without running the test again.
  const unsaved = new Set();
  function keepTexts(action, form) {
    if (unsaved.has(action)) return;
    unsaved.add(action);
    write(async () => {
      await pause(TYPING_MS);
      unsaved.delete(action);
      await actions.post(action, form, null, { silent: true });
    });
  }

  document.addEventListener("input", ({ target }) => {
    if (!target.form || target.type === "file") return;
    target.dataset.touched = "";
    if (target.closest("[data-texts]")) return keepTexts(target.closest("[data-texts]").dataset.texts, target.form);
    if (!("guarded" in target.form.dataset) || "reshapes" in target.dataset) return;
    forgetTyping();
    timer = setTimeout(() => (forgetTyping(), follow(target.form)), TYPING_MS);
  });

  document.addEventListener("change", ({ target }) => {
    const form = target.form;
    if (target.type === "file") return void receive(target);
    refresh();
    if (target.id === "stretch" && target.value.trim()) leaveOut(target.value.trim()), (target.value = "");
    if (!form || target.closest("[data-inert]")) return;
    if ("openOnChange" in form.dataset) form.requestSubmit();
    else if ("reshapes" in target.dataset) reshape(form);
    else if (form.dataset.results) changed(target);
  });

  // A row of twelve, copied from a spreadsheet or a page, fills the months from this one on.
  document.addEventListener("paste", (event) => {
    const inputs = all("input", event.target.closest?.(".months") ?? element("div"));
    const cells = event.clipboardData.getData("text").trim().split(/[\s;]+/);
    if (!inputs.length || cells.length < 2) return;
    event.preventDefault();
    inputs.slice(inputs.indexOf(event.target)).forEach((input, index) => index < cells.length && put(input, cells[index]));
  });

  document.addEventListener("focusin", ({ target }) => {
    const key = target.closest("[data-key]")?.dataset.key;
    for (const dimension of all("[data-dimension]")) dimension.classList.toggle("lit", dimension.dataset.dimension === key);
  });

  async function open(files) {
    const names = await actions.upload(files);
    if (names.length) actions.run("uploaded", { file: names });
  }

  async function receive(input) {
    const files = [...input.files], into = byId(input.dataset.uploadInto);
    input.value = "";
    if (!into) return open(files);
    const [name] = await actions.upload(files);
    if (!name) return;
    if (into.matches("div")) {
      const box = all("input", into).find(({ value }) => value === name) ?? Object.assign(element("input"), { type: "checkbox", name: into.id, value: name });
      if (!box.isConnected) into.appendChild(element("label", "", "tick")).append(box, element("span", name));
      into.querySelector(".help")?.remove();
      if (!box.checked) box.click();
      return;
    }
    if (into.matches("select") && !all("option", into).some(({ value }) => value === name)) into.append(new Option(name, name));
    put(into, name);
  }

  if (byId("drop")) {
    for (const kind of ["dragover", "dragleave", "drop"]) {
      document.addEventListener(kind, (event) => {
        event.preventDefault();
        byId("drop").classList.toggle("over", kind === "dragover");
        if (kind === "drop") open([...event.dataTransfer.files]);
      });
    }
  }

  async function watch(form) {
    for (;;) await pause(REPEAT_MS), await actions.post(form.dataset.watch, form, null, { silent: true });
  }

  addEventListener("beforeunload", (event) => (timer || writes) && !actions.isLeaving() && event.preventDefault());
  document.addEventListener("swapped", refresh);
  addEventListener("DOMContentLoaded", () => {
    refresh();
    loaded = true;
    for (const form of document.forms) {
      for (const action of words(form.dataset.load)) {
        const test = resultsOf(form)[action];
        if (test) compute(form, action, { keep: !form.elements[test].value });
        else actions.post(action, form, null, { silent: "guarded" in form.dataset });
      }
      if (form.dataset.watch) watch(form);
    }
    // On a slow computer, the user can type before this script listens.
    for (const input of all("form[autocomplete=off] :is(input[type=text], input:not([type]), textarea)")) {
      if (input.value === input.defaultValue) continue;
      if (input === document.activeElement) input.dispatchEvent(new Event("input", { bubbles: true }));
      else put(input, input.value);
    }
  });
  return { reveal, leaveOut, isIdle: () => loaded && !timer && !writes && !waiting && actions.isIdle() };
})();
