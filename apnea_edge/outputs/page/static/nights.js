// Nights: the report of any night in the history.

import { $, show } from "./dom.js";
import { json } from "./monitor.js";

const frame = $("report");

export async function open() {
  ["night", "report", "save-report"].forEach((id) => show(id, false));
  $("nights-note").textContent = "Reading the history…";
  try {
    const nights = await json("/nights.json", { signal: null }); // it may wait behind a report
    $("night").replaceChildren(...nights.map(({ name, title }) => new Option(title, name)));
    $("nights-note").textContent = "Nothing has been recorded yet.";
    show("night", nights.length);
    // In the daytime, it is last night that a parent wants to see.
    $("night").selectedIndex = Math.max(nights.slice(0, 2).findIndex(({ name }) => name.startsWith("night")), 0);
    if (nights.length) choose();
  } catch (error) {
    $("nights-note").textContent = `The history cannot be read: ${error.message}.`;
  }
}

function choose() {
  const name = `${$("night").value}.html`;
  const address = `${location.origin}/nights/${name}`;
  $("nights-note").textContent = "Making the report…";
  ["report", "save-report"].forEach((id) => show(id, false));
  Object.assign($("save-report"), { href: address, download: name });
  frame.onload = arrived;
  frame.contentWindow.location.replace(address); // unlike `src`, it leaves the Back button alone
}

// The report takes its whole height, so that only the page scrolls.
function arrived() {
  const report = frame.contentDocument;
  if (report?.contentType !== "text/html") {
    const reason = report?.body.textContent ?? "the monitor does not answer";
    $("nights-note").textContent = `There is no report: ${reason}.`;
    return;
  }
  $("nights-note").textContent = "";
  ["report", "save-report"].forEach((id) => show(id, true));
  report.documentElement.classList.add("bedside");
  new ResizeObserver(() => (frame.height = report.body.offsetHeight)).observe(report.body);
}

$("night").onchange = choose;
