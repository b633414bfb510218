// Set up: the live picture, the crib's outline, the servos and the doctor's findings.

import { $, element, fill, place, show, showPicture, toast } from "./dom.js";
import { blob, command, json, repeat, telling } from "./monitor.js";

const SMALLEST_CRIB = 0.1;
const ALWAYS_LISTED = ["light", "focus", "signal"];

let status = null;
let drawing = false;
let corner = null; // where the finger went down
let drawn = null;

export function open() {
  show("picture", false); // it is from the last visit
  setDrawing(false);
}

export function draw(latest) {
  status = latest;
  if (!status) {
    show("picture", false);
    fill("findings", []);
  }
  const pictured = !$("picture").hidden;
  show("no-picture", !pictured);
  place("crib-box", pictured && (drawing ? drawn : status.boxes.crib));
  place("infant-box", pictured && status.boxes.infant);
  place("chest-box", pictured && status.boxes.chest);
  show("outline", status?.has.outline);
  show("servos", status?.has.servos && !drawing);
  $("save-outline").disabled = !drawn || corner !== null;
}

function setDrawing(on) {
  [drawing, corner, drawn] = [on, null, null];
  $("view").classList.toggle("drawing", on);
  show("draw", !on);
  show("drawing", on);
  draw(status);
}

function pointOf(event) {
  const { left, top, width, height } = $("picture").getBoundingClientRect();
  const shares = [(event.clientX - left) / width, (event.clientY - top) / height];
  return shares.map((share) => Math.min(Math.max(share, 0), 1));
}

async function save(crib) {
  await command("outline", { crib });
  setDrawing(false);
  toast(`${crib ? "Saved" : "The whole picture is watched"}. It now looks for breathing again.`);
}

$("view").onpointerdown = (event) => {
  if (!drawing || !event.isPrimary || $("picture").hidden) return;
  $("view").setPointerCapture(event.pointerId);
  corner = pointOf(event);
};
$("view").onpointermove = (event) => {
  if (!corner || !event.isPrimary) return;
  const [[x0, y0], [x1, y1]] = [corner, pointOf(event)];
  drawn = [Math.min(x0, x1), Math.min(y0, y1), Math.abs(x1 - x0), Math.abs(y1 - y0)];
  draw(status);
};
$("view").onpointerup = $("view").onpointercancel = (event) => {
  if (!corner || !event.isPrimary) return;
  corner = null;
  if (!drawn || Math.min(drawn[2], drawn[3]) < SMALLEST_CRIB) {
    drawn = null;
    toast("That is too small. Drag across the whole mattress.");
  }
  draw(status);
};
// Or Chromium takes a quick stroke for a fling, and swallows the next tap.
$("view").addEventListener("touchmove", (event) => drawing && event.preventDefault(), { passive: false });
$("draw").onclick = () => setDrawing(true);
$("cancel-outline").onclick = () => setDrawing(false);
$("no-outline").onclick = telling(() => save(null));
$("save-outline").onclick = telling(() => save(drawn.map((share) => Number(share.toFixed(3)))));
for (const button of $("servos").children) {
  button.onclick = telling(() => command("nudge", { way: button.dataset.way }));
}

function listed({ check, verdict, found, advice }) {
  const name = element("b", verdict, check[0].toUpperCase() + check.slice(1));
  return element("li", "", name, element("p", "soft", found), element("p", "", advice));
}

function setPicture(picture) {
  if (picture) showPicture("picture", picture);
  show("picture", picture);
  draw(status);
}

async function refreshFindings() {
  const matters = ({ check, verdict }) => ALWAYS_LISTED.includes(check) || ["warn", "fail"].includes(verdict);
  const findings = await json("/checks.json");
  fill("findings", status ? findings.filter(matters).map(listed) : []);
}

const wanted = () => status && !$("setup").hidden;
repeat(400, wanted, async () => setPicture(await blob("/plain.jpg")), () => setPicture(null));
repeat(2000, wanted, refreshFindings, () => fill("findings", []));
