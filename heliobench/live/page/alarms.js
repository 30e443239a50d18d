// Alarms: a banner, a beep and a vibration. A browser allows sound only after a tap.
"use strict";

const alarms = (() => {
  let audio = null;
  let soundOn = false;
  let active = [];
  let silenced = new Set();

  const ringing = () => active.some((alarm) => !silenced.has(alarm.key));

  function beep(seconds) {
    if (!soundOn) return;
    audio.resume();
    const tone = new OscillatorNode(audio, { type: "square", frequency: 1400 });
    tone.connect(new GainNode(audio, { gain: 0.4 })).connect(audio.destination);
    tone.start();
    tone.stop(audio.currentTime + seconds);
    navigator.vibrate?.(1000 * seconds);
  }

  function show(list) {
    active = list;
    silenced = new Set(list.map((alarm) => alarm.key).filter((key) => silenced.has(key)));
    $("#alarms").hidden = !list.length;
    $("#alarms").classList.toggle("ringing", ringing());
    $("#silence").hidden = !ringing();
    fill($("#alarm-list"), list, ({ text, since }) => element("li", `⚠ ${text}${since ? ` ${say("Since {time}.", { time: since })}` : ""}`));
    document.title = list.length ? `⚠ ${say("ALARM")} · heliobench` : "heliobench";
  }

  $("#sound").onclick = () => {
    audio ??= new AudioContext();
    soundOn = !soundOn;
    $("#sound").setAttribute("aria-pressed", soundOn);
    setText("#sound", soundOn ? say("Sound is on") : say("Turn sound on"));
    beep(0.08);
  };
  $("#silence").onclick = () => {
    silenced = new Set(active.map((alarm) => alarm.key));
    show(active);
  };
  setInterval(() => ringing() && beep(0.4), 1000);
  return { show };
})();
