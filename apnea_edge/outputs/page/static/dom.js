// Small helpers for the screens. Words go in only as text, never as markup.

export const $ = (id) => document.getElementById(id);

export function element(name, className, ...children) {
  const made = document.createElement(name);
  made.className = className;
  made.append(...children);
  return made;
}

export function show(id, shown) {
  $(id).hidden = !shown;
}

// Only if they differ, so that a screen reader says an alarm once.
export function fill(id, children) {
  const wanted = element("div", "", ...children);
  if (wanted.innerHTML !== $(id).innerHTML) $(id).replaceChildren(...wanted.childNodes);
}

// A box is [x, y, width, height], as fractions of the picture.
export function place(id, box) {
  show(id, box);
  if (!box) return;
  const [left, top, width, height] = box.map((share) => `${100 * share}%`);
  Object.assign($(id).style, { left, top, width, height });
}

// The scale never grows to fit, or the noise of a still chest would look like breathing.
export function plot(id, points, from, to) {
  const values = points.map(([, value]) => value).sort((a, b) => a - b);
  const middle = values[values.length >> 1];
  const steps = points.map(([t, value], index) => {
    const joined = index && t - points[index - 1][0] < 0.25;
    const y = Math.min(Math.max(50 - 50 * (value - middle), 2), 98);
    return `${joined ? "L" : "M"}${((100 * (t - from)) / (to - from)).toFixed(2)} ${y.toFixed(1)}`;
  });
  $(id).querySelector("path").setAttribute("d", steps.join(""));
}

export function showPicture(id, blob) {
  URL.revokeObjectURL($(id).src);
  $(id).src = URL.createObjectURL(blob);
}

let toastTimer;

export function toast(words) {
  $("toast").textContent = words;
  show("toast", true);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => show("toast", false), 6000);
}

export function confirmed(question, consequence, yes) {
  const dialog = $("confirm");
  dialog.querySelector("h2").textContent = question;
  dialog.querySelector("p").textContent = consequence;
  dialog.querySelector(".main").textContent = yes;
  dialog.returnValue = "";
  dialog.onclick = (event) => event.target.matches("button") && dialog.close(event.target.value);
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}
