// The page's start, and what belongs to no one screen: dropping files, failures, and leaving.

import { startCompare } from "./compare.js";
import { byId, signed } from "./dom.js";
import { dropped } from "./files.js";
import { complain, showDialog } from "./notices.js";
import { currentScreen, showScreen, startScreens } from "./screens.js";
import { Problem, isCancellation, post } from "./server.js";
import { startSubmittal } from "./submittal.js";
import { startTemplate } from "./template.js";
import { hasUnsavedWork, startWorkbookList, take } from "./workbook-list.js";
import { startWorkbookScreen } from "./workbook-screen.js";

const STILL_HERE_EVERY = 60 * 1000; // milliseconds
const hasStopped = () => currentScreen() === "stopped";

/** Any handler may simply throw: it ends here, and the page goes on. */
function tellOfFailures() {
  const tell = (event, error) => {
    if (!error) return;
    if (error instanceof Problem || isCancellation(error)) event.preventDefault();
    if (isCancellation(error) || hasStopped()) return;
    complain(error instanceof Problem ? error.message : `The page failed (${error.message}). No file was changed.`);
  };
  addEventListener("unhandledrejection", (event) => tell(event, event.reason));
  addEventListener("error", (event) => tell(event, event.error));
}

function acceptDrops() {
  const isForUs = ({ dataTransfer, target }) =>
    dataTransfer.types.includes("Files") && !target.matches("input[type=file]");
  const highlight = (isOn) => document.body.classList.toggle("is-dragged-over", isOn);
  addEventListener("dragover", (event) => {
    if (isForUs(event)) event.preventDefault();
    highlight(true);
  });
  addEventListener("dragleave", () => highlight(false));
  addEventListener("drop", async (event) => {
    highlight(false);
    if (!isForUs(event)) return;
    event.preventDefault();
    if (byId(`${currentScreen()}-screen`).querySelector("input[type=file]")) {
      throw new Problem("Drop the file on the box that it is meant for.");
    }
    const files = await dropped(event.dataTransfer);
    if (!files.length) throw new Problem("There are no workbooks in this folder.");
    await take(files);
  });
}

/** Started by a double click, the server stops when its last page has been closed. */
function sayWhenHere() {
  const page = crypto.randomUUID();
  const say = (event) => hasStopped() || navigator.sendBeacon(`api/pages/${page}/${event}`);
  say("arrive");
  setInterval(() => say("arrive"), STILL_HERE_EVERY);
  addEventListener("pageshow", () => say("arrive"));
  addEventListener("pagehide", () => say("leave"));
  addEventListener("beforeunload", (event) => {
    if (hasUnsavedWork() && !hasStopped()) event.preventDefault();
  });
}

async function quit() {
  await post("quit").catch(() => {}); // it may have stopped already
  showScreen("stopped");
  for (const control of document.querySelectorAll(".top nav, #quit")) control.hidden = true;
}

tellOfFailures();
acceptDrops();
sayWhenHere();
startWorkbookList();
startWorkbookScreen();
startTemplate();
startSubmittal();
startCompare();
startScreens();
byId("quit").onclick = () => {
  if (!hasUnsavedWork()) return quit();
  const warning = signed("warning", "Some corrections, column choices or new cases were not downloaded.");
  showDialog("Quit crownsheet?", warning, { Quit: quit });
};
