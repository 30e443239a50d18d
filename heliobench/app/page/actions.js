// Posts a form to one of the server's actions, shows its progress, and does what the reply says:
//   go, address   leave for a page, or only note it in the address bar
//   swap          put HTML that the server has escaped into the elements of these ids
//   errors        show each beside its field; failure is for what no field caused
//   fields        give these fields of the page's forms their values
//   reload, download, focus, plots, window
"use strict";

const actions = (() => {
  const QUIET_MS = 500;
  const running = new Map(); // the latest call of each action
  const byId = (id) => document.getElementById(id);
  let leaving = false;

  function fieldsOf(form, button) {
    const fields = {};
    for (const [name, value] of form ? new FormData(form) : []) if (typeof value === "string") (fields[name] ??= []).push(value);
    if (button?.name) fields[button.name] = [button.value];
    return fields;
  }

  function fail(text) {
    $("#failure").hidden = !text;
    $("#failure p").textContent = text ?? "";
  }
  $("#failure button").onclick = () => fail(null);

  function showWork() {
    const call = [...running.values()].findLast((each) => !each.silent && performance.now() - each.since > QUIET_MS);
    $("#work").hidden = !call;
    if (!call) return;
    setText("#work p", call.stage ? `${call.stage[0].toUpperCase()}${call.stage.slice(1)}…` : say("Working…"));
    if (call.share == null) $("#work progress").removeAttribute("value");
    else $("#work progress").value = call.share;
    $("#work button").onclick = () => call.cancel(true);
  }
  setInterval(showWork, 150);

  function age(action, state) {
    for (const part of document.querySelectorAll(`[data-ages="${action}"]`)) {
      part.setAttribute("aria-busy", state === "busy");
      part.classList.toggle("outdated", state === "outdated");
    }
  }

  // Registers work for the progress bar. A newer call of an action takes the place of the older one.
  function begin(action, silent, abort) {
    running.get(action)?.cancel(false);
    const call = { silent, since: performance.now(), over: false };
    call.end = () => running.get(action) === call && running.delete(action);
    call.cancel = (byTheUser) => {
      call.over = true;
      call.end();
      abort(call);
      if (byTheUser) age(action, "outdated");
    };
    running.set(action, call);
    return call;
  }

  async function run(action, fields, { silent = false } = {}) {
    const cancelJob = (call) => call.job && ask(`jobs/${call.job}`, { body: {} }).catch(() => {});
    const call = begin(action, silent, cancelJob);
    if (!silent) fail(null);
    age(action, "busy");
    let reply;
    try {
      reply = await (await ask(`do/${action}`, { body: fields, patienceMs: 60000 })).json();
      while (reply.job) {
        Object.assign(call, reply);
        if (call.over) return void cancelJob(call);
        reply = await (await ask(`jobs/${reply.job}`, { patienceMs: 60000 })).json();
      }
    } catch (error) {
      const lost = say("No contact with heliobench. If you started it again, use its new link. A recording goes on meanwhile.");
      reply = { failure: error instanceof Refusal ? error.message : lost };
    }
    if (call.over) return;
    call.end();
    age(action, reply.failure || (reply.errors && !reply.quiet) ? "outdated" : "current");
    if (!leaving) apply(reply, action);
    return reply;
  }

  // What the user has typed since the request left, and where the focus and the open folds are, all stay.
  function swap(part, html) {
    const focused = part.contains(document.activeElement) ? document.activeElement : null;
    const caret = focused?.type === "text" ? [focused.selectionStart, focused.selectionEnd] : null;
    const folds = [...part.querySelectorAll("details[id]")].map((fold) => [fold.id, fold.open]);
    const touched = [...part.querySelectorAll("[data-touched][id]")].map((input) => [input.id, input.value]);
    part.innerHTML = html;
    for (const [id, open] of folds) if (byId(id)) byId(id).open = open;
    for (const [id, value] of touched) if (byId(id)) byId(id).value = value;
    document.dispatchEvent(new Event("swapped"));
    const again = focused && (byId(focused.id) ?? part.querySelector("button:not([hidden]), select"));
    again?.focus({ preventScroll: true });
    if (caret && again?.type === "text") again.setSelectionRange(...caret);
  }

  function showErrors(errors, quiet) {
    for (const slot of document.querySelectorAll("[data-error-of]")) slot.textContent = errors[slot.dataset.errorOf] ?? "";
    document.dispatchEvent(new Event("swapped"));
    const [name, text] = Object.entries(errors)[0] ?? [];
    if (name && !quiet) byId(`${name}.error`) ? controls.reveal(`${name}.error`) : fail(text);
  }

  function apply(reply, action) {
    const home = document.querySelector(`[data-failures="${action}"]`);
    if (reply.failure && home) {
      home.replaceChildren(element("p", reply.failure, "notice bad"));
      age(action, "current");
    } else if (reply.failure) fail(reply.failure);
    if (reply.errors || !reply.quiet) showErrors(reply.errors ?? {}, reply.quiet);
    for (const [id, html] of Object.entries(reply.swap ?? {})) if (byId(id)) swap(byId(id), html);
    for (const [name, value] of Object.entries(reply.fields ?? {})) for (const input of document.getElementsByName(name)) input.value = value;
    if (reply.plots) plotWindow.show(reply.plots);
    if (reply.window) plotWindow.mark(reply.window);
    if (reply.focus) controls.reveal(reply.focus);
    if (reply.address) history.replaceState(null, "", reply.address);
    if (reply.download) Object.assign(element("a"), { href: reply.download, download: "" }).click();
    if (reply.reload) (leaving = true), location.reload();
    if (reply.go) {
      leaving = true;
      reply.replace ? location.replace(reply.go) : location.assign(reply.go);
    }
  }
  // A page that the browser kept for Back may show a test as it no longer is.
  addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

  // Returns the names that the files have in the folder, or nothing if one was refused.
  async function upload(files) {
    const most = Number(document.body.dataset.largestMb);
    const large = files.find((file) => file.size > most * 1e6);
    fail(large && say("{name} is larger than {most} MB. Split it by time.", { name: large.name, most }));
    const names = [];
    for (const file of large ? [] : files) {
      const request = new XMLHttpRequest();
      const call = begin("upload", false, () => request.abort());
      call.stage = say("copying {name}", { name: file.name });
      request.upload.onprogress = ({ loaded, total }) => (call.share = loaded / total);
      request.open("POST", `upload?${new URLSearchParams({ name: file.name, token })}`);
      request.setRequestHeader("Content-Type", "application/octet-stream");
      await new Promise((done) => ((request.onloadend = done), request.send(file)));
      call.end();
      if (request.status !== 200) {
        if (!call.over) fail(request.responseText || say("{name} could not be copied. If it is a folder, choose the files in it.", { name: file.name }));
        return [];
      }
      names.push(JSON.parse(request.responseText).name);
    }
    return names;
  }

  function post(action, form, button, options) {
    for (const input of form?.querySelectorAll("[data-touched]") ?? []) if (action === form.dataset.reshape) delete input.dataset.touched;
    return run(action, fieldsOf(form, button), options);
  }

  // Silent work that a page repeats for ever does not count.
  const isIdle = () => !leaving && [...running.keys()].every((action) => ["watch", "read-channels"].includes(action));

  const cancel = (action) => running.get(action)?.cancel(false);

  return { post, run, upload, age, cancel, isRunning: (action) => running.has(action), isLeaving: () => leaving, isIdle };
})();
