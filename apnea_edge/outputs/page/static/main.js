// Joins the screens: each is told when it is opened, and what the monitor says.

import * as check from "./check.js";
import * as clips from "./clips.js";
import { show } from "./dom.js";
import { follow } from "./monitor.js";
import * as nights from "./nights.js";
import * as now from "./now.js";
import * as setup from "./setup.js";

const SCREENS = { now, setup, nights, alarms: clips };

function navigate() {
  const wanted = location.hash.slice(1);
  const chosen = Object.keys(SCREENS).includes(wanted) ? wanted : "now";
  for (const name of Object.keys(SCREENS)) {
    show(name, name === chosen);
    const link = document.querySelector(`nav a[href="#${name}"]`);
    if (name === chosen) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
  scrollTo(0, 0);
  SCREENS[chosen].open?.();
}

addEventListener("hashchange", navigate);
navigate();
follow((status, lost) => [now, setup, check, clips].forEach((each) => each.draw(status, lost)));
