// What the page says of its own accord: work in hand, complaints and dialogs.

import { bullets, button, byId, element, fill, quiet, signed } from "./dom.js";
import { figure } from "./words.js";

const SECOND = 1000;
const SHOW_WORK_AFTER = 300; // milliseconds: quicker work would only flicker

/** Run `work({signal, report})`, showing its progress and a button that cancels it. */
export async function withProgress(title, work) {
  const controller = new AbortController();
  const words = element("span", { role: "status" }, "Starting");
  const elapsed = element("span");
  const bar = element("progress", { "aria-label": title });
  const text = element("div", {}, element("h2", {}, title), quiet(words, elapsed));
  const card = element(
    "div",
    { class: "notice" },
    text,
    button("Cancel", () => controller.abort()),
    bar,
  );
  const report = (progress) => {
    const said = progress.total
      ? `${progress.words}: ${figure(progress.done)} of ${figure(progress.total)} done`
      : progress.words;
    if (words.textContent !== said) words.textContent = said;
    if (progress.done) bar.value = progress.done / progress.total;
    else bar.removeAttribute("value");
  };

  const started = Date.now();
  const clock = setInterval(() => fill(elapsed, ` · ${Math.round((Date.now() - started) / SECOND)} s`), SECOND);
  const showing = setTimeout(() => byId("notices").append(card), SHOW_WORK_AFTER);
  try {
    return await work({ signal: controller.signal, report });
  } finally {
    clearInterval(clock);
    clearTimeout(showing);
    card.remove();
  }
}

/** It stays until it is closed, or the next one comes. A list of problems needs the room of a dialog. */
export function complain(text) {
  dismissComplaint();
  const [first, ...problems] = text.split("\n");
  if (problems.length) return showDialog(first, bullets(problems));
  const card = element(
    "div",
    { class: "notice", role: "alert" },
    signed("error", text),
    button("Close", dismissComplaint),
  );
  byId("notices").append(card);
}

export function dismissComplaint() {
  byId("notices").querySelector("[role=alert]")?.remove();
}

/** `actions` has a function for the words of each further button. */
export function showDialog(title, content, actions = {}) {
  const dialog = byId("dialog");
  const closing = (action) => () => {
    dialog.close();
    action?.();
  };
  const others = Object.entries(actions).map(([words, action]) => button(words, closing(action), { class: "primary" }));
  fill(
    dialog,
    element("h2", { id: "dialog-title" }, title),
    element("div", { class: "prose" }, content),
    element("div", { class: "row" }, button("Close", closing(), { autofocus: true }), others),
  );
  if (!dialog.open) dialog.showModal();
}
