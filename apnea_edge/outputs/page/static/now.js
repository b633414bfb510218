// Now, and the header that shows the state and any alarm on every screen.

import { $, confirmed, element, fill, plot, show } from "./dom.js";
import { command, telling } from "./monitor.js";

const SHOWN_S = 30;
const FIRST_READINGS = ["Last breath", "Last pause", "Oximeter"];
const MEANINGS = {
  breathing: "Counting the breaths…",
  moving: "Breaths cannot be counted until the moving stops.",
  paused: "The alarm sounds if this goes on.",
  searching: "An alarm sounds if none is found.",
  blind: "Your baby cannot be seen.",
  absent: "The camera’s alarms rest until your baby is back.",
  standby: "The camera’s alarms are off.",
};
const TONES = { breathing: "calm", moving: "calm", paused: "warning", searching: "warning", blind: "warning" };

let lastAlarm = "";

export function draw(status, lost) {
  const headline = status?.headline ?? (lost ? "No answer" : "Connecting…");
  const rate = status?.rate_bpm ? String(Math.round(status.rate_bpm)) : "";
  const alarms = status?.alarms.filter((alarm) => alarm.name !== "system") ?? [];
  const urgent = lost || alarms.some((alarm) => alarm.priority === "high");

  document.body.dataset.tone = urgent ? "urgent" : alarms.length ? "warning" : (TONES[status?.state] ?? "");
  document.title = lost ? "NOT WATCHING" : alarms.length ? "ALARM" : "Crib monitor";
  if (status) $("device").textContent = status.device_id;
  $("summary").textContent = headline + (rate && `, ${rate} a minute`);
  $("state").textContent = headline;
  $("rate").textContent = rate;
  $("meaning").textContent = rate ? "breaths a minute" : alarms.length ? "" : (MEANINGS[status?.state] ?? "");
  plot("wave", status?.waveform ?? [], status?.t - SHOWN_S, status?.t);

  if (status) lastAlarm = alarms.length ? `Its last alarm was: ${alarms[0].message}` : "";
  $("last-words").textContent = lastAlarm;
  show("lost", lost);
  drawAlarms(alarms, urgent);
  show("standby", status && status.arming.state !== "standby");
  show("resume", status && status.arming.state !== "watching");

  const fault = status?.alarms.find((alarm) => alarm.name === "system");
  show("fault", fault);
  $("fault").textContent = fault ? `Needs attention. ${fault.message}` : "";
  const rows = Object.entries(status?.details ?? {});
  // While no breathing is found, the signal's row says why.
  const first = ([name]) => FIRST_READINGS.includes(name) || (name === "Signal" && status.obstacle);
  drawRows("readings", rows.filter(first));
  drawRows("details", rows.filter((row) => !first(row)));
}

function drawAlarms(alarms, urgent) {
  const sounding = alarms.some((alarm) => !alarm.silenced);
  show("alarm", alarms.length);
  $("alarm").classList.toggle("high", urgent);
  fill("alarm-words", alarms.map((alarm, index) => element(index ? "p" : "b", "", alarm.message)));
  $("silence").disabled = !sounding;
  $("silence").textContent = sounding ? "Silence" : "Silenced";
}

function drawRows(id, rows) {
  fill(id, rows.flatMap(([name, words]) => [element("dt", "", name), element("dd", "", words)]));
}

$("silence").onclick = telling(() => command("silence"));
$("resume").onclick = telling(() => command("resume"));
$("standby").onclick = telling(async () => {
  const consequence = "They come back on when your baby returns, or in two minutes if your baby stays.";
  if (await confirmed("Turn the camera’s alarms off?", consequence, "Turn off")) await command("standby");
});
