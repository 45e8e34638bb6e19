// Adding cases. They are tried on a copy as each row is finished, and that same copy is the download.

import { CaseEntry } from "./case-entry.js";
import { byId, element, fill, options, sign, signed, titledList } from "./dom.js";
import { offer } from "./downloads.js";
import { capitalised, count } from "./words.js";

const MOST_PROBLEMS_LISTED = 12;
let workbook, summary, forms, form, entry;
let trial = null; // the latest: the rows that were `tried`, and what the server made of them
let isTrying = false;
let isTrialWanted = false;

export function startCases() {
  byId("case-table").onchange = ({ target }) => showForm(forms[target.selectedIndex]);
  byId("check-cases").onclick = tryCases;
  byId("clear-cases").onclick = () => {
    workbook.typedCases.delete(keyOf(form));
    showForm(form);
  };
  byId("get-appended").onclick = () => {
    workbook.typedCases.delete(keyOf(form)); // they are no longer unsaved
    offer(trial);
  };
}

export async function showCases(shown) {
  if (shown.summary === summary) return;
  byId("case-form").hidden = byId("case-actions").hidden = byId("no-cases").hidden = true;
  forms = (await shown.ask("forms")).forms;
  [workbook, summary] = [shown, shown.summary];
  const whyNot = refusal();
  fill(byId("no-cases"), whyNot);
  byId("no-cases").hidden = !whyNot;
  byId("case-form").hidden = byId("case-actions").hidden = Boolean(whyNot);
  if (whyNot) return;
  const words = ({ title, sheet, first_row, size }) =>
    `${title} (sheet ${sheet}, from row ${first_row}, ${count(size, "case")})`;
  fill(byId("case-table"), options(forms.map((own, n) => [n, words(own)])));
  showForm(forms[0]);
}

function refusal() {
  if (!summary.can_be_edited) return `To add cases, save this ${summary.form} file as .xlsx, and drop that here.`;
  if (forms.length) return null;
  if (summary.tables.length) return "This calculation has no next row for a case. Copy it in Excel, or get a template.";
  return "No table of a known kind was found to add cases to. Under Columns, you can say what the columns are.";
}

/** What was typed comes back only under the same columns. */
const keyOf = ({ sheet, first_row, columns }) => JSON.stringify([sheet, first_row, columns.map(({ key }) => key)]);

function showForm(chosen) {
  form = chosen;
  trial = null;
  const edited = () => {
    if (entry.rows().length) workbook.typedCases.set(keyOf(form), entry.rows());
    else workbook.typedCases.delete(keyOf(form));
    drawStatus();
  };
  const pasted = (note) => {
    fill(byId("paste-note"), note);
    edited();
    return tryCases();
  };
  entry = new CaseEntry(byId("case-entry"), form, workbook.typedCases.get(keyOf(form)) ?? [], {
    edited,
    pasted,
    finished: tryCases,
  });
  fill(byId("paste-note"));
  drawTrial();
}

const isCurrent = () => trial?.tried === JSON.stringify(entry.rows());

/** One trial at a time. A row that is finished meanwhile is tried next. */
async function tryCases() {
  isTrialWanted = true;
  if (isTrying) return;
  isTrying = true;
  try {
    while (isTrialWanted && entry.rows().length && !isCurrent()) {
      isTrialWanted = false;
      const [own, rows] = [entry, entry.rows()];
      drawStatus();
      const job = await workbook.run("New cases", "cases", { columns: form.columns, rows, home: form.home });
      if (own === entry) trial = { ...job, tried: JSON.stringify(rows) };
      drawTrial();
    }
  } finally {
    isTrying = false;
    if (!entry.rows().length) trial = null;
    drawTrial();
  }
}

function drawStatus() {
  const problems = isCurrent() ? trial.result.problems.length : 0;
  let words = "Results appear as you finish each row. Nothing is written until you download.";
  if (problems) words = `${count(problems, "problem")} to put right before the cases can be added.`;
  else if (isCurrent())
    words = `${count(trial.result.results?.rows.length ?? entry.rows().length, "case")} ready to add.`;
  else if (isTrying) words = "Working them out…";
  fill(byId("case-status"), words);
  byId("get-appended").disabled = !isCurrent() || !trial.file;
  byId("case-outcome").classList.toggle("is-stale", !isCurrent());
}

function drawTrial() {
  const { problems = [], results = null, remarks = [] } = trial?.result ?? {};
  entry.mark(problems);
  const unlisted = problems.length - MOST_PROBLEMS_LISTED;
  const content = [
    problems.slice(0, MOST_PROBLEMS_LISTED).map(problemLine),
    unlisted > 0 && element("p", { class: "quiet" }, `And ${count(unlisted, "more problem")}, marked above.`),
    results && resultsTable(results),
    titledList("Notes", remarks.map(capitalised)),
  ];
  fill(byId("case-outcome"), element("div", { class: "prose" }, content));
  drawStatus();
}

function problemLine({ row, column, text }) {
  const where = [row !== null && `Row ${row + 1}`, form.columns[column]?.header].filter(Boolean).join(", ");
  return signed("error", where && element("b", {}, `${where}: `), where ? text : capitalised(text));
}

function resultsTable({ headers, rows }) {
  const value = ({ text, shade }) =>
    element("td", { class: `figure ${shade ?? ""}` }, shade && [sign(shade), " "], text);
  const line = ({ name, cell, values }) =>
    element("tr", {}, element("th", { scope: "row" }, name), element("td", {}, cell), values.map(value));
  const head = element(
    "tr",
    {},
    element("th", {}, "Case"),
    element("th", {}, "Goes to"),
    headers.map((text) => element("th", { class: "figure" }, text)),
  );
  return [
    element("h2", {}, "Results, as they will stand in the workbook"),
    element(
      "div",
      { class: "wide", tabindex: 0 },
      element("table", { class: "list" }, element("thead", {}, head), element("tbody", {}, rows.map(line))),
    ),
    ...rows.flatMap(({ name, notes }) =>
      notes.map(({ shade, text }) => signed(shade, element("b", {}, `${name}: `), text)),
    ),
  ];
}
