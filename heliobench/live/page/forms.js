// What the operator enters, the report, and the controls of a replay.
"use strict";

const forms = (() => {
  const SPEEDS = [1, 10, 60, 300, 1800];
  let state = null;
  let seeking = false;

  // Runs an action, and says beside its controls how it went.
  async function attempt(section, action, unanswered = say("heliobench did not answer. Try again.")) {
    const output = section.querySelector("output");
    output.className = output.textContent = "";
    try {
      output.textContent = (await action(output)) ?? "";
    } catch (error) {
      output.className = "failed";
      output.textContent = error instanceof Refusal ? error.message : unanswered;
    }
  }

  async function whileDisabled(button, action) {
    button.disabled = true;
    await action();
    button.disabled = false;
  }

  async function enter(kind, body) {
    const { stored } = await (await ask(`entries/${kind}`, { body, patienceMs: 40000 })).json();
    return say("Stored: {entry}", { entry: stored });
  }

  for (const form of document.forms) {
    let refused = null; // to send the same again is to confirm it
    const store = async () => {
      const fields = Object.fromEntries(new FormData(form));
      const body = { ...fields, again: JSON.stringify(fields) === refused };
      refused = JSON.stringify(fields);
      const told = await enter(form.dataset.kind, body);
      refused = null;
      // The next entry may have been begun meanwhile.
      for (const input of form.querySelectorAll("input")) if (input.value === fields[input.name]) input.value = "";
      return told;
    };
    form.onsubmit = (event) => {
      event.preventDefault();
      const unanswered = say("heliobench did not answer. Look under Events before you enter it again.");
      whileDisabled(form.querySelector("button:not([type])"), () => attempt(form, store, unanswered));
    };
  }
  const chosenReading = $("#correction").elements.reading;
  const remove = () => enter("flow_correction", { reading: chosenReading.value, remove: true });
  $("#remove-reading").onclick = () => whileDisabled($("#remove-reading"), () => attempt($("#correction"), remove));

  // The newest reading comes first, and is the one chosen, unless the operator has begun to correct another.
  function showReadings(readings) {
    const newestFirst = [...readings].reverse();
    const [chosen, count] = [chosenReading.value, chosenReading.length];
    $("#correction").hidden = !readings.length;
    fill($("#meter-readings"), newestFirst, row);
    fill(chosenReading, newestFirst, ([number, , value]) => new Option(`${number}: ${value}`, number));
    if (chosen && (count === readings.length || $("#correction").elements.value.value)) chosenReading.value = chosen;
  }

  const ends = $("#window").elements;
  for (const button of document.querySelectorAll("[data-now]")) button.onclick = () => (ends[button.dataset.now].value = state.moment);
  $("#from-plots").onclick = () => ([ends.start.value, ends.end.value] = plots.shown() ?? ["", ""]);

  async function download(output) {
    output.textContent = say("Writing the report…");
    const report = await (await ask("report", { patienceMs: 600000 })).blob();
    const link = Object.assign(element("a"), { href: URL.createObjectURL(report), download: "report.html" });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    return say("The report is in your downloads.");
  }
  $("#report").onclick = () => whileDisabled($("#report"), () => attempt($("#reporting"), download));

  const steer = (body) => attempt($("#player"), async () => void (await ask("player", { body })));
  $("#pause").onclick = () => steer({ paused: state.state === "playing" });
  $("#speed").onchange = () => steer({ speed: Number($("#speed").value) });
  $("#seek").oninput = () => (seeking = true);
  $("#seek").onchange = async () => {
    await steer({ scans: Number($("#seek").value) });
    setTimeout(() => (seeking = false), 1000); // until the state has caught up with the slider
  };

  function show(latest) {
    state = latest;
    const replay = state.speed !== null;
    $("#player").hidden = !replay;
    $("#entries").hidden = state.state !== "recording";
    $("#reporting").hidden = !state.has_bench || (!replay && state.state === "ended");
    $("#meter").hidden = state.only_a_tank;
    $("#meter-unused").hidden = state.manual_flow;
    showReadings(state.meter_readings);
    if (!replay) return;
    setText("#pause", { playing: say("Pause"), paused: say("Play"), ended: say("Play again") }[state.state]);
    const speeds = [...new Set([...SPEEDS, state.speed])].sort((a, b) => a - b);
    fill($("#speed"), speeds, (speed) => new Option(`${decimal(speed)}×`, speed));
    if (document.activeElement !== $("#speed")) $("#speed").value = state.speed;
    $("#seek").max = state.planned;
    if (!seeking) $("#seek").value = state.scans;
  }
  return { show };
})();
