// The first screen: workbooks are dropped here, audited, and listed worst first.

import { button, byId, element, fill, quiet, signed } from "./dom.js";
import { choose, isMapping } from "./files.js";
import { Mapping } from "./mapping.js";
import { withProgress } from "./notices.js";
import { currentScreen, showScreen } from "./screens.js";
import { about, isCancellation } from "./server.js";
import { coverageInBrief, verdict } from "./verdict.js";
import { count, figure } from "./words.js";
import { closeWorkbook, openWorkbook } from "./workbook-screen.js";
import { Workbook } from "./workbook.js";

const AT_ONCE = 2; // as many workers as the server has to spare
const rows = new Map(); // each workbook with its row of the table
let sharedMapping = Mapping.none;

export function startWorkbookList() {
  const chosen = async (how) => take((await choose(how)).map((file) => ({ file, name: file.name })));
  byId("most-upload").textContent = about.most_upload_mb;
  byId("choose-workbooks").onclick = () => chosen({ multiple: true });
  byId("choose-mapping").onclick = () => chosen({ accept: ".toml" });
  byId("forget-mapping").onclick = () => auditAll(shareMapping(Mapping.none));
  addEventListener("audited", drawList);
  addEventListener("audit-wanted", ({ detail: file }) => take([{ file, name: file.name }]));
}

export function hasUnsavedWork() {
  return [...rows.keys()].some((workbook) => workbook.hasUnsavedWork);
}

/** Files with their names: workbooks, and perhaps a mapping file for all of them. */
export async function take(given) {
  if (!given.length) return;
  const mapping = given.find(({ file }) => isMapping(file));
  const affected = mapping ? shareMapping(await Mapping.load(mapping.file)) : [];
  const added = given.filter(({ file }) => !isMapping(file)).map(({ file, name }) => add(file, name));
  showScreen("workbooks");
  await auditAll([...added, ...affected]);
  if (added.length === 1 && added[0].summary && currentScreen() === "workbooks") await openWorkbook(added[0]);
}

function add(file, name) {
  // A new revision keeps the meanings that were chosen for the last.
  const earlier = [...rows.keys()].findLast((other) => other.name === name);
  const workbook = new Workbook(file, name, earlier?.mapping ?? sharedMapping);
  workbook.addedAt = earlier && new Date();
  rows.set(workbook, element("tr"));
  return workbook;
}

/** Returns the workbooks that must be audited again. One with choices of its own keeps them. */
function shareMapping(mapping) {
  const affected = [...rows.keys()].filter((workbook) => workbook.mapping === sharedMapping);
  for (const workbook of affected) {
    closeWorkbook(workbook);
    Object.assign(workbook, { mapping, summary: null });
  }
  sharedMapping = mapping;
  byId("shared-mapping").hidden = !mapping.file;
  byId("shared-mapping-name").textContent = mapping.name;
  return affected;
}

async function auditAll(workbooks) {
  if (!workbooks.length) return;
  for (const workbook of workbooks) Object.assign(workbook, { standing: "Waiting", problem: null });
  drawList();
  const isOne = workbooks.length === 1;
  const waiting = [...workbooks];
  let done = 0;
  await withProgress(`Auditing ${isOne ? workbooks[0].name : count(workbooks.length, "workbook")}`, (work) => {
    const report = isOne ? work.report : () => work.report({ words: "Workbooks", done, total: workbooks.length });
    const auditInTurn = async () => {
      while (waiting.length) {
        await auditOne(waiting.shift(), { signal: work.signal, report }, isOne);
        done += 1;
      }
    };
    return Promise.all(Array.from({ length: AT_ONCE }, auditInTurn));
  });
  drawList();
}

async function auditOne(workbook, work, toShow) {
  if (!rows.has(workbook)) return;
  workbook.standing = "Being audited…";
  drawRow(workbook);
  try {
    await workbook.audit(work, { toShow });
  } catch (error) {
    if (!isCancellation(error)) workbook.problem = error.message;
  }
  workbook.standing = null;
  drawRow(workbook);
  drawTally();
}

function severity({ summary, problem }) {
  const { error = 0, warning = 0, design = 0 } = summary?.counts ?? {};
  return [error, problem || summary?.problem ? 1 : 0, warning, design];
}

function worseFirst(first, second) {
  const [a, b] = [severity(first), severity(second)];
  return b.map((own, n) => own - a[n]).find(Boolean) ?? first.name.localeCompare(second.name);
}

/** Rows are sorted only here, so that none moves under the pointer while others are being audited. */
function drawList() {
  const workbooks = [...rows.keys()].sort(worseFirst);
  byId("workbook-list").hidden = !workbooks.length;
  byId("welcome").hidden = workbooks.length > 0;
  byId("drop-zone").classList.toggle("is-small", workbooks.length > 0);
  workbooks.forEach(drawRow);
  fill(
    byId("workbook-list").tBodies[0],
    workbooks.map((workbook) => rows.get(workbook)),
  );
  drawTally();
}

function drawTally() {
  const workbooks = [...rows.keys()];
  const faulty = workbooks.filter(({ summary }) => summary?.counts.error).length;
  const passed = workbooks.filter(({ summary, standing }) => !standing && (!summary || summary.problem)).length;
  const parts = [faulty && `${figure(faulty)} with errors`, passed && `${figure(passed)} not audited`];
  fill(byId("workbook-tally"), [count(workbooks.length, "workbook"), ...parts.filter(Boolean)].join(", "));
}

function drawRow(workbook) {
  if (!rows.has(workbook)) return;
  const { name, summary, addedAt } = workbook;
  const remove = () => {
    rows.delete(workbook);
    closeWorkbook(workbook);
    drawList();
    byId("choose-workbooks").focus({ preventScroll: true });
  };
  const title = summary ? button(name, () => openWorkbook(workbook), { class: "link" }) : name;
  const again = addedAt && element("div", {}, element("small", {}, `Dropped again at ${addedAt.toLocaleTimeString()}`));
  fill(
    rows.get(workbook),
    element("th", { scope: "row" }, title, again),
    element("td", { colspan: summary ? 1 : 2 }, summary ? verdict(summary) : standingOf(workbook)),
    summary && element("td", {}, coverageInBrief(summary.coverage)),
    element("td", {}, button("Remove", remove, { class: "link", "aria-label": `Remove ${name}` })),
  );
}

function standingOf(workbook) {
  if (workbook.problem) return signed("unchecked", workbook.problem);
  if (workbook.standing) return quiet(workbook.standing);
  return quiet(
    "Cancelled. ",
    button("Audit it", () => auditAll([workbook]), { class: "link" }),
  );
}
