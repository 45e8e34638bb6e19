// The findings of one workbook. Choosing one goes to its cell, and opens its working, effect and correction.

import { button, byId, element, fill, quiet, sign, turns } from "./dom.js";
import { chooseByArrows, entry, keepOneTabStop, openEntry } from "./entries.js";
import { findingDetails } from "./finding-details.js";
import { withProgress } from "./notices.js";
import { goTo } from "./sheet-pane.js";
import { count, figure } from "./words.js";

const HEADINGS = { error: "Errors", warning: "Warnings", design: "Design checks not met", info: "For information" };
const AT_A_TIME = 200; // entries that are added to the list
const list = byId("finding-list");
const takeTurn = turns();
let workbook, entries, showTab;

/** `onTabWanted` gets the name of another tab, and for the columns the place of a header. */
export function startFindings(onTabWanted) {
  showTab = onTabWanted;
  chooseByArrows(list);
  byId("accept-none").onclick = () => {
    workbook.accepted.clear();
    drawAccepted();
    byId("accept-sure").focus();
  };
  byId("accept-sure").onclick = acceptSure;
}

/** Returns whether a finding was chosen. */
export async function showFindings(shown, { chooseFirst }) {
  workbook = shown;
  entries = [];
  takeTurn();
  const { findings, problem, can_be_edited } = workbook.summary;
  fill(list, !findings.length && nothingFound(problem));
  list.scrollTop = 0;
  listUpTo(AT_A_TIME);
  byId("accepting").hidden = !can_be_edited || !findings.some((finding) => finding.has_correction);
  if (!chooseFirst || !findings.length || findings[0].shade === "info") return false;
  await chooseFinding(0, 0);
  return true;
}

/** The user has chosen a cell on the sheet. If it is flagged, its finding opens. */
export async function cellChosen({ finding, at, reads }) {
  if (finding === null) return;
  const isLatest = takeTurn();
  const about = await workbook.ask("finding", { number: finding, at });
  if (isLatest()) openFinding(finding, { ...about, at, reads });
}

async function chooseFinding(number, at) {
  const isLatest = takeTurn();
  const { sheet } = workbook.summary.findings[number];
  const about = await workbook.ask("finding", { number, at });
  const cell = isLatest() && (await goTo({ sheet, cell: about.address }));
  if (isLatest()) openFinding(number, { ...about, at, reads: cell?.reads ?? [] });
}

function nothingFound(problem) {
  const link = (words, tab) => button(words, () => showTab(tab), { class: "link" });
  const [lead, rest] = problem
    ? ["If a sheet holds a calculation that crownsheet knows, you can ", link("say what its columns are", "columns")]
    : ["There are no findings. Before you rely on that, see ", link("what was checked", "scope")];
  return element("p", { class: "quiet" }, lead, rest, ".");
}

function listUpTo(wanted) {
  const { findings, counts } = workbook.summary;
  list.querySelector(".more")?.remove();
  for (let number = entries.length; number < Math.min(wanted, findings.length); number++) {
    const { shade } = findings[number];
    if (shade !== findings[number - 1]?.shade) {
      list.append(element("h2", { class: "heading" }, `${HEADINGS[shade]} (${figure(counts[shade])})`));
    }
    entries.push(entry(inBrief(findings[number]), () => chooseFinding(number, 0)));
    list.append(entries[number]);
  }
  const listed = entries.length;
  const more = () => {
    listUpTo(listed + AT_A_TIME);
    entries[listed].firstChild.focus();
  };
  const left = findings.length - listed;
  if (left > 0) list.append(button(`Show more (${figure(left)} left)`, more, { class: "more" }));
  keepOneTabStop(list);
  drawAccepted();
}

function inBrief(finding) {
  const others = finding.cell_count > 1 ? ` +${figure(finding.cell_count - 1)}` : "";
  const sheet = workbook.summary.sheets.length > 1 && finding.sheet;
  return [
    element(
      "span",
      { class: "line" },
      sign(finding.shade),
      element("b", {}, finding.cell + others),
      quiet([sheet, finding.case].filter(Boolean).join(" · ")),
      finding.is_unsafe && element("span", { class: "tag error" }, "Unsafe side"),
      element("span", { class: "tag clean", hidden: true }, "Accepted"),
    ),
    element("span", { class: "message" }, finding.message),
  ];
}

function openFinding(number, cell) {
  const finding = workbook.summary.findings[number];
  const details = findingDetails(finding, cell, workbook.summary, {
    step: (at) => chooseFinding(number, at),
    accept: (isAccepted) => {
      if (isAccepted) workbook.accepted.add(finding.id);
      else workbook.accepted.delete(finding.id);
      drawAccepted();
    },
    nameColumn: () => showTab("columns", { sheet: finding.sheet, cell: cell.address }),
  });
  // The arrow that was pressed is replaced, and its successor takes the focus.
  const pressed = [...list.querySelectorAll(".stepper button")].indexOf(document.activeElement);
  if (number >= entries.length) listUpTo(number + 1);
  openEntry(list, entries[number], details);
  details.querySelectorAll(".stepper button")[pressed]?.focus();
  drawAccepted();
}

async function acceptSure() {
  const own = workbook;
  const { ids } = await withProgress("Sure corrections", async ({ signal, report }) => {
    report({ words: "Trying each correction" });
    const answer = await own.ask("sure");
    signal.throwIfAborted();
    return answer;
  });
  for (const id of ids) own.accepted.add(id);
  drawAccepted();
  if (!ids.length) fill(byId("accepted-count"), "None is sure. Accept them one by one.");
}

function drawAccepted() {
  const { accepted, summary } = workbook;
  entries.forEach((node, number) => {
    const isAccepted = accepted.has(summary.findings[number].id);
    node.querySelector(".tag.clean").hidden = !isAccepted;
    for (const box of node.querySelectorAll(".accept input")) box.checked = isAccepted;
  });
  fill(
    byId("accepted-count"),
    accepted.size ? `${count(accepted.size, "correction")} accepted` : "No correction accepted",
  );
  byId("accept-none").hidden = !accepted.size;
  byId("get-fixed").classList.toggle("primary", accepted.size > 0);
}
