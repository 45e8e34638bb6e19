// How each column was read, and the lists from which to say otherwise.

import { button, byId, element, fill, quiet, sign, turns } from "./dom.js";
import { chooseByArrows, entry, keepOneTabStop, openEntry } from "./entries.js";
import { choose, save } from "./files.js";
import { Mapping } from "./mapping.js";
import { meaningForm } from "./meaning-form.js";
import { chosenPlace, goTo } from "./sheet-pane.js";
import { count } from "./words.js";

const KNOWN_BY = { header: "its header", formula: "the formulas", numbers: "its numbers" };
const list = byId("column-list");
const takeTurn = turns();
let workbook, useMapping;
let listed = []; // each column with its entry

export function startColumns() {
  chooseByArrows(list);
  byId("load-mapping").onclick = async () => {
    const [file] = await choose({ accept: ".toml" });
    if (file) await useMapping(await Mapping.load(file));
  };
  byId("save-mapping").onclick = () => {
    save(workbook.mapping.file);
    workbook.mapping.isSaved = true;
    drawFoot();
  };
}

/** The column whose header is at `place`, if there is one, is opened. */
export async function showColumns(shown, onMapping, place) {
  if (shown !== workbook) fill(list);
  [workbook, useMapping] = [shown, onMapping];
  drawFoot();
  const isLatest = takeTurn();
  const { groups, tables_left_out } = await workbook.ask("columns");
  if (!isLatest()) return;
  listed = [];
  const another = button("choose its header on the sheet and click here", nameChosenCell, { class: "link wraps" });
  fill(
    list,
    element("p", { class: "quiet" }, "Choose a column to say what it is. For one that is not listed, ", another, "."),
    groups.flatMap((group) => [heading(group), ...group.columns.map((column) => columnEntry(column, group.kind))]),
    tables_left_out > 0 &&
      element("p", { class: "quiet" }, `${count(tables_left_out, "more table")} could not be listed.`),
    otherChoices(),
  );
  keepOneTabStop(list);
  if (place) openAt(place);
}

function openAt(place) {
  entryAt(place)?.firstChild.focus();
  entryAt(place)?.firstChild.click();
}

const entryAt = ({ sheet, cell }) => listed.find(({ column }) => column.sheet === sheet && column.cell === cell)?.node;

function heading({ sheet, kind, is_recognised }) {
  const what = !kind ? "in no known table" : is_recognised ? kind.title : "too little was understood to check it";
  return element("h2", { class: "heading" }, `${sheet}: ${what}`);
}

function columnEntry(column, kind) {
  const chosen = workbook.mapping.entryFor(column);
  const line = element(
    "span",
    { class: "line" },
    (column.is_in_doubt || isOverruled(column, chosen)) && sign("warning"),
    element("span", { class: "address quiet" }, column.cell),
    element("b", {}, column.header || "No header"),
    element("span", { class: column.column ? "meaning" : "meaning quiet" }, meaning(column, chosen)),
    chosen && !isOverruled(column, chosen) && element("span", { class: "tag consistency" }, "Yours"),
  );
  const node = entry(line, () => {
    const apply = async (choice) => useMapping(await workbook.mapping.with({ headers: [choice] }));
    openEntry(list, node, meaningForm({ column, kind, chosen, how: howKnown(column, chosen), apply }));
    return goTo(column);
  });
  listed.push({ column, node });
  return node;
}

const isOverruled = (column, chosen) => Boolean(chosen && column.column && column.column !== chosen.column);

function howKnown(column, chosen) {
  const read = `as ${column.title}, by ${KNOWN_BY[column.known_by] ?? column.known_by}.`;
  if (isOverruled(column, chosen)) return `Your choice could not be followed. It is still read ${read}`;
  const isWaiting = chosen && !column.column && chosen.column !== "ignore";
  if (isWaiting) return "It will be read once enough of its table's columns are known.";
  return column.column && !chosen ? `Read ${read}` : null;
}

function meaning(column, chosen) {
  if (column.column) return column.unit_label ? `${column.title} (${column.unit_label})` : column.title;
  if (chosen) return chosen.column === "ignore" ? "Passed over" : "Not in a table yet";
  return column.is_in_doubt ? "Not understood" : "Not read";
}

/** Entries of the mapping for no listed column, so that none is at work unseen. */
function otherChoices() {
  const shown = listed.map(({ column }) => workbook.mapping.entryFor(column));
  const lines = workbook.mapping.entries
    .filter((own) => !shown.includes(own))
    .map(({ key, column, unit }) => {
      const remove = async () => useMapping(await workbook.mapping.with({ headers: [{ key }] }));
      const words = quiet(` is ${column.replaceAll("_", " ")}${unit ? ` (${unit})` : ""} `);
      return element(
        "p",
        {},
        element("b", {}, key),
        words,
        button("Remove", remove, { class: "link", "aria-label": `Remove ${key}` }),
      );
    });
  return lines.length > 0 && [element("h2", { class: "heading" }, "Also in the mapping"), lines];
}

async function nameChosenCell() {
  const place = chosenPlace();
  if (!entryAt(place)) {
    const column = await workbook.ask("header", place);
    list.firstChild.after(columnEntry(column, null));
  }
  openAt(place);
}

function drawFoot() {
  const { entries, file, isSaved } = workbook.mapping;
  fill(
    byId("mapping-count"),
    file ? count(entries.length, "choice") + (isSaved ? "" : ", not saved") : "No choices yet",
  );
  byId("save-mapping").disabled = !file;
}
