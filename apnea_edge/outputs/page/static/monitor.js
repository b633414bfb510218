// Talks to the monitor, and decides when what it last said is too old to show.

import { toast } from "./dom.js";

const PATIENCE_MS = 3500;
const STALE_MS = 4000;

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

// Throws an Error whose message can be shown.
export async function request(path, options = {}) {
  const abort = new AbortController();
  setTimeout(() => abort.abort(), PATIENCE_MS);
  // From the origin, since a browser refuses a path whose page has a login in its address.
  const response = await fetch(location.origin + path, {
    signal: abort.signal,
    headers: { "Content-Type": "application/json" },
    ...options,
  }).catch(() => {
    throw new Error("the monitor does not answer");
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export const json = async (path, options) => (await request(path, options)).json();

export const blob = async (path) => (await request(path)).blob();

export const command = (name, more = {}) =>
  json("/command", { method: "POST", body: JSON.stringify({ command: name, ...more }) });

// For a button: a failure is told to whoever pressed it.
export const telling = (action) => async (event) => {
  try {
    await action(event);
  } catch (error) {
    toast(`${error.message}.`);
  }
};

// Runs a job again and again, but only while it is wanted and the page is in view.
export async function repeat(everyMs, wanted, job, failed = () => {}) {
  for (;;) {
    const due = wanted() && !document.hidden;
    if (due) await job().catch(failed);
    await sleep(due ? everyMs : 200);
  }
}

// `draw(status, lost)` gets null while there is no fresh status, and `lost` once one is overdue.
export function follow(draw) {
  let timer, lastTick;
  const expectNews = (since) => {
    clearTimeout(timer);
    timer = setTimeout(() => draw(null, !document.hidden), since + STALE_MS - performance.now());
  };
  // A phone's timers stop while it sleeps, so nothing from before a sleep is kept.
  const forget = () => {
    draw(null, false);
    expectNews(performance.now());
  };
  document.addEventListener("visibilitychange", forget);
  forget();
  repeat(400, () => true, async () => {
    const askedAt = performance.now();
    const status = await json("/now.json");
    const tick = `${status.run_id} ${status.t}`;
    if (tick === lastTick || document.hidden) return; // one whose time stands still is not watching
    lastTick = tick;
    draw(status, false);
    expectNews(askedAt);
  });
}
