// The first-night check: the sounder, and then a real alarm for a doll.

import { $ } from "./dom.js";
import { command, telling } from "./monitor.js";

const LONGEST_WAIT_S = 60;
const LINGERS_S = 10; // the state of a baby who has only just been lifted out
const NOT_BREATHING = ["no_signal", "apnea"];
const FAILURES = {
  unheard: "Check the sounder’s wiring, and [pins] in the settings. Do not rely on the monitor until you can hear it.",
  breathing:
    "Something in the picture passes for breathing, and could hide a pause. Its box is marked above. Take it away, or draw the outline so that it is left out.",
  blind: "The camera gives no usable picture. Mend that first.",
  interrupted: "The monitor was restarted, or its alarms were switched off.",
  silent: "No alarm came in a minute. Make sure that nothing moves in the picture.",
};

let step = "start";
let began = null; // the monitor's run and time when the doll was laid down
let runId = null;

function goTo(next) {
  step = next;
  for (const each of $("check").children) each.hidden = each.dataset.step !== next;
  $("check").scrollIntoView({ block: "end" });
}

function fail(why) {
  $("why-failed").textContent = why;
  goTo("failed");
}

export function draw(status) {
  runId = status?.run_id ?? runId;
  if (step !== "wait" || !status) return;
  const waited = status.t - began.t;
  const raised = (names) => status.alarms.some((alarm) => names.includes(alarm.name));
  if (runId !== began.runId) return fail(FAILURES.interrupted);
  if (waited <= 0) return; // this status is from before
  $("waited").value = waited;
  if (status.arming.state !== "watching") fail(FAILURES.interrupted);
  else if (status.last_breath_t > began.t || (status.state === "breathing" && waited > LINGERS_S)) fail(FAILURES.breathing);
  else if (raised(["camera"])) fail(FAILURES.blind);
  else if (raised(NOT_BREATHING)) goTo("alarm");
  else if (waited > LONGEST_WAIT_S) fail(FAILURES.silent);
}

const ACTIONS = {
  async sound() {
    await command("sound");
    goTo("listen");
  },
  heard: () => goTo("doll"),
  unheard: () => fail(FAILURES.unheard),
  async doll() {
    began = { t: await command("doll"), runId };
    $("waited").value = 0;
    goTo("wait");
  },
  async finish() {
    await command("standby");
    goTo("passed");
  },
  again: () => goTo("start"),
};

for (const button of $("check").querySelectorAll("button")) button.onclick = telling(ACTIONS[button.dataset.do]);
