// Which screen is shown. The address's fragment names it, so that Back works.

import { byId } from "./dom.js";
import { dismissComplaint } from "./notices.js";

const HOME = "workbooks";
const reachable = new Set([HOME, "template", "submittal", "compare"]);

export function showScreen(name) {
  reachable.add(name);
  if (location.hash !== `#${name}`) history.pushState(null, "", `#${name}`);
  showNamedScreen();
}

export function closeScreen(name) {
  reachable.delete(name);
}

export function currentScreen() {
  const name = location.hash.slice(1);
  return reachable.has(name) ? name : HOME;
}

function showNamedScreen() {
  const name = currentScreen();
  const shown = byId(`${name}-screen`);
  for (const screen of document.querySelectorAll(".screen")) screen.hidden = screen !== shown;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#${name === "workbook" ? HOME : name}` ? "page" : null;
  }
  dismissComplaint();
  shown.querySelector("h1").focus();
}

export function startScreens() {
  addEventListener("hashchange", showNamedScreen);
  showNamedScreen();
}
