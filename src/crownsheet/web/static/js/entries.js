// A list in which one entry at a time is open: the findings, and the columns.

import { button, element } from "./dom.js";

const STEPS = { ArrowUp: -1, ArrowDown: 1 };

export function entry(content, onChoose) {
  return element("div", { class: "entry" }, button(content, onChoose, { "aria-expanded": "false", tabindex: -1 }));
}

/** Put `details` under one entry, and close the one that was open. */
export function openEntry(list, chosen, details) {
  for (const other of list.querySelectorAll(".is-open")) {
    other.classList.remove("is-open");
    other.firstChild.ariaExpanded = "false";
    other.lastChild.remove();
  }
  chosen.classList.add("is-open");
  chosen.firstChild.ariaExpanded = "true";
  chosen.append(details);
  keepOneTabStop(list);
  chosen.scrollIntoView({ block: "nearest" }); // all of it if it fits,
  chosen.firstChild.scrollIntoView({ block: "nearest" }); // and else its top
}

/** The Tab key stops at one entry of a long list, and the arrows reach the rest. */
export function keepOneTabStop(list) {
  const stop = list.querySelector(".is-open") ?? list.querySelector(".entry");
  for (const node of list.querySelectorAll(".entry")) node.firstChild.tabIndex = node === stop ? 0 : -1;
}

export function chooseByArrows(list) {
  list.addEventListener("keydown", (event) => {
    const buttons = [...list.querySelectorAll(".entry > button")];
    if (!(event.key in STEPS) || !buttons.includes(event.target)) return;
    event.preventDefault();
    const next = buttons[buttons.indexOf(event.target) + STEPS[event.key]];
    next?.focus();
    next?.click();
  });
}
