// The findings of one workbook. Choosing one goes to its cell, and opens its working, effect and correction.

import { button, byId, element, fill, quiet, sign, signed, turns } from "./dom.js";
import { chooseByArrows, entry, keepOneTabStop, openEntry, reveal } from "./entries.js";
import { goTo, lookAt } from "./sheet-pane.js";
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
  byId("accept-sure").onclick = async () => {
    const own = workbook;
    const { ids } = await own.ask("sure");
    for (const id of ids) own.accepted.add(id);
    drawAccepted();
    if (!ids.length) fill(byId("accepted-count"), "None is sure. Accept them one by one.");
  };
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
  if (isLatest()) open(finding, at, about, reads);
}

async function chooseFinding(number, at) {
  const isLatest = takeTurn();
  const { sheet } = workbook.summary.findings[number];
  const about = await workbook.ask("finding", { number, at });
  const cell = isLatest() && (await goTo({ sheet, cell: about.cell }));
  if (isLatest()) open(number, at, about, cell?.reads ?? []);
}

function nothingFound(problem) {
  const link = (words, tab) => button(words, () => showTab(tab), { class: "link" });
  const words = problem
    ? ["If a sheet holds a calculation that crownsheet knows, you can ", link("say what its columns are", "columns"), "."]
    : ["There are no findings. Before you rely on that, see ", link("what was checked", "scope"), "."];
  return element("p", { class: "quiet" }, words);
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
  if (listed < findings.length) list.append(button(`Show more (${figure(findings.length - listed)} left)`, more, { class: "more" }));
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

function open(number, at, about, reads) {
  const finding = workbook.summary.findings[number];
  const part = (title, ...content) => element("div", {}, element("h3", {}, title), content);
  const code = (text) => element("code", {}, text);
  const ofFirstCell = [
    finding.working && part("Working", code(finding.working)),
    finding.effect && part("Effect", finding.effect),
  ];
  const correction = about.correction ?? (at === 0 ? finding.fix : null);
  const details = element(
    "div",
    { class: "details" },
    finding.cell_count > 1 && stepper(number, at, about.cell),
    at === 0 ? ofFirstCell : about.note && element("p", { class: "note" }, about.note),
    correction && part("Correction", code(correction)),
    acceptance(finding, about),
    finding.wants_mapping && button("Say what this column is", () => showTab("columns", { sheet: finding.sheet, cell: about.cell })),
    reads.length > 0 && part("It reads", element("div", { class: "sources" }, reads.map((read) => source(read, finding.sheet)))),
  );
  const stepped = document.activeElement.closest(".stepper") && document.activeElement.ariaLabel;
  if (number >= entries.length) listUpTo(number + 1);
  openEntry(list, entries[number], details);
  details.querySelector(`[aria-label="${stepped}"]`)?.focus();
  drawAccepted();
  reveal(entries[number]);
}

function stepper(number, at, cell) {
  const size = workbook.summary.findings[number].cell_count;
  const step = (mark, label, by) => button(mark, () => chooseFinding(number, (at + by + size) % size), { "aria-label": label });
  const words = element("span", {}, element("b", {}, cell), quiet(`, cell ${figure(at + 1)} of ${figure(size)}`));
  return element("div", { class: "row stepper" }, step("‹", "Previous cell", -1), step("›", "Next cell", 1), words);
}

function source({ sheet, box, address, title, value }, home) {
  const where = element("b", {}, sheet === home ? address : `${sheet}!${address}`);
  return button([where, title && ` ${title}`, value && ` = ${value}`], () => lookAt(sheet, box), { title: "Show it on the sheet" });
}

function acceptance(finding, { can_be_accepted, why_not }) {
  const { can_be_edited, form } = workbook.summary;
  if (!finding.has_correction) return null;
  if (!can_be_edited) return quiet(`To have it corrected for you, save this ${form} file as .xlsx.`);
  const onchange = ({ target }) => {
    if (target.checked) workbook.accepted.add(finding.id);
    else workbook.accepted.delete(finding.id);
    drawAccepted();
  };
  const words = finding.cell_count > 1 ? " Accept, for each of its cells" : " Accept this correction";
  return [
    why_not && signed("info", `This cell cannot be corrected for you. ${why_not}`),
    can_be_accepted && element("label", { class: "accept" }, element("input", { type: "checkbox", onchange }), words),
  ];
}

function drawAccepted() {
  const { accepted, summary } = workbook;
  entries.forEach((node, number) => {
    const isAccepted = accepted.has(summary.findings[number].id);
    node.querySelector(".tag.clean").hidden = !isAccepted;
    for (const box of node.querySelectorAll(".accept input")) box.checked = isAccepted;
  });
  fill(byId("accepted-count"), accepted.size ? `${count(accepted.size, "correction")} accepted` : "No correction accepted");
  byId("accept-none").hidden = !accepted.size;
  byId("get-fixed").classList.toggle("primary", accepted.size > 0);
}
