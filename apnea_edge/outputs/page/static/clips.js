// Why did it alarm? Plays the clip from before each alarm, with what the monitor made of it.

import { $, confirmed, element, fill, place, plot, show, showPicture } from "./dom.js";
import { blob, json, request, sleep, telling } from "./monitor.js";

const TITLES = {
  apnea: "No breathing",
  long_pause: "A long pause",
  low_rate: "Slow breathing",
  no_signal: "Breathing not found",
  camera: "No picture",
  low_spo2: "Low oxygen",
  pulse: "Pulse",
  oximeter: "No oximeter reading",
};
const NOTES = {
  off: "No pictures are kept. To keep the minute before each alarm, set alarm_clips = true under [history] in the settings.",
  none: "There are no clips. The minute before each alarm will be kept here.",
  some: "Clips stay on the monitor. Save one to keep it, or to send it with a report of a false alarm.",
};

let kept = null;
let keeping = null; // whether the monitor keeps clips
let chosen = null; // the clip's path, its index, and the words for its states
let playing = false;
let busy = false;

export const open = telling(async () => {
  [chosen, playing] = [null, false];
  show("player", false);
  kept = await json("/clips.json");
  $("clips").replaceChildren(...kept.map(listed));
  drawNote();
});

export function draw(status) {
  keeping = status?.has.clips ?? keeping;
  drawNote();
}

function drawNote() {
  if (kept === null || keeping === null) return;
  $("clips-note").textContent = NOTES[!keeping ? "off" : kept.length ? "some" : "none"];
}

function listed({ name, alarm, when }) {
  const button = element("button", "", TITLES[alarm] ?? alarm, element("span", "", when));
  button.onclick = telling(async () => {
    const path = `/clips/${name}`;
    chosen = { path, ...(await json(`${path}/index.json`)) };
    for (const each of $("clips").children) each.ariaCurrent = each === button ? "true" : null;
    begin(chosen);
  });
  return button;
}

function begin({ path, clip }) {
  const alarmAt = (100 * clip.alarm.t) / clip.duration_s;
  plot("clip-wave", clip.waveform, 0, clip.duration_s);
  $("clip-wave").querySelector("rect").setAttribute("x", alarmAt);
  $("clip-wave").querySelector("rect").setAttribute("width", 100 - alarmAt);
  Object.assign($("clip-time"), { max: clip.duration_s, value: 0 });
  $("save-clip").href = location.origin + path;
  show("player", true);
  scrollTo(0, 0);
  play(true);
}

const latestAt = (list, t) => Math.max(list.findLastIndex((each) => each.t <= t), 0);

async function drawMoment({ path, clip, states }, t) {
  const number = latestAt(clip.shots, t);
  const [shot, mark] = [clip.shots[number], clip.marks[latestAt(clip.marks, t)]];
  showPicture("clip-picture", await blob(`${path}/${number}.jpg`));
  place("clip-crib", shot.crib);
  place("clip-chest", mark?.chest);
  const early = Math.ceil(clip.alarm.t - t);
  const state = t - shot.t > 1 ? "No picture came" : (states[mark?.state] ?? "");
  const [title, note] = early > 0 ? [state, `${early} s before the alarm`] : [clip.alarm.message, "The alarm sounds"];
  fill("clip-moment", [element("b", early > 0 ? "" : "fail", title), element("span", "soft", note)]);
  const cursor = $("clip-wave").querySelector("line");
  ["x1", "x2"].forEach((end) => cursor.setAttribute(end, (100 * t) / clip.duration_s));
}

// One picture is fetched at a time, so a slow network skips pictures and keeps the pace.
const catchUp = telling(async () => {
  if (busy) return;
  busy = true;
  const slider = $("clip-time");
  try {
    let shown;
    while (chosen && !$("alarms").hidden && (playing || shown !== slider.valueAsNumber)) {
      const began = performance.now();
      shown = slider.valueAsNumber;
      await Promise.all([drawMoment(chosen, shown), sleep(100)]);
      if (playing && shown === slider.valueAsNumber) {
        slider.value = shown + (performance.now() - began) / 1000;
        playing = slider.valueAsNumber > shown;
      }
    }
  } finally {
    busy = playing = false;
    $("play").textContent = "Play";
  }
});

function play(on) {
  playing = on;
  $("play").textContent = on ? "Pause" : "Play";
  catchUp();
}

$("clip-time").oninput = () => play(false);
$("play").onclick = () => {
  if (!playing && $("clip-time").valueAsNumber > chosen.clip.duration_s - 0.2) $("clip-time").value = 0;
  play(!playing);
};
$("delete-clip").onclick = telling(async () => {
  play(false);
  if (!(await confirmed("Delete this clip?", "The alarm stays in the night’s report.", "Delete"))) return;
  await request(chosen.path, { method: "DELETE" });
  await open();
});
