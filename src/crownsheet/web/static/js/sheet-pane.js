// The sheet, with its tabs and the bar about the chosen cell. A place is such as {sheet: "Calc", cell: "B7"}.

import { button, byId, element, fill, quiet, sign, turns } from "./dom.js";
import { Grid } from "./grid.js";
import { showDialog } from "./notices.js";
import { markChosen, moveByArrows } from "./tabs.js";
import { address, position } from "./words.js";

const STATES = {
  method: "Checked against a method",
  consistency: "Checked for consistency only",
  unchecked: "Not checked",
};
const MARKS = { error: "Error", warning: "Warning", design: "Design check not met" };
const takeTurn = turns();
let grid, workbook, place;
let shownSheet = null;

/** `onCellChosen` gets the details of each cell that the user chooses here. */
export function startSheetPane(onCellChosen) {
  const tell = (details) => details && onCellChosen(details);
  grid = new Grid(byId("grid"), async (row, col) =>
    tell(await describe({ sheet: shownSheet, cell: address(row, col) }, takeTurn())),
  );
  moveByArrows(byId("sheet-tabs"));
  byId("by-coverage").onchange = ({ target }) => colourByCoverage(target.checked);
  byId("cell-name").onfocus = ({ target }) => target.select();
  byId("cell-name").onkeydown = async ({ key, target }) => {
    const spot = key === "Enter" && position(target.value);
    if (!spot) return;
    byId("grid").focus();
    tell(await goTo({ sheet: shownSheet, cell: address(spot.row, spot.col) }));
  };
  byId("show-working").onclick = async () => {
    const { cell } = place;
    showDialog(`The working of ${cell}`, element("pre", {}, (await workbook.ask("working", place)).text));
  };
}

export const chosenPlace = () => place;

export function colourByCoverage(isOn) {
  byId("by-coverage").checked = isOn;
  byId("sheet-pane").classList.toggle("by-coverage", isOn);
}

export function showWorkbook(shown) {
  workbook = shown;
  shownSheet = null;
  takeTurn();
  grid.clear();
  colourByCoverage(false);
  for (const id of ["cell-content", "cell-about"]) fill(byId(id));
  const tab = ({ name, is_hidden, shade }) =>
    button([shade && sign(shade), name, is_hidden && quiet("(hidden)")], () => goTo({ sheet: name, cell: "A1" }), {
      role: "tab",
    });
  fill(byId("sheet-tabs"), workbook.summary.sheets.map(tab));
}

/** Choose a cell, and mark what it reads. Returns its details, or null if the user has gone elsewhere meanwhile. */
export async function goTo({ sheet, cell }) {
  const isLatest = takeTurn();
  if (!(await showSheet(sheet, isLatest))) return null;
  const { row, col } = position(cell);
  grid.setCursor(row, col);
  grid.reveal([row, col]);
  return describe({ sheet, cell }, isLatest);
}

/** Bring cells into view. On the same sheet the chosen cell stays chosen. */
export async function lookAt(sheet, box) {
  if (sheet === shownSheet) grid.reveal(box);
  else if (await goTo({ sheet, cell: address(box[0], box[1]) })) grid.markSources([box]);
}

async function showSheet(sheet, isLatest) {
  const own = workbook;
  const number = own.summary.sheets.findIndex(({ name }) => name === sheet);
  if (sheet === shownSheet || number < 0) return number >= 0;
  const outline = await own.ask("outline", { sheet });
  if (!isLatest()) return false;
  shownSheet = sheet;
  grid.show(outline, async (box) => (await own.ask("window", { sheet, box })).cells);
  markChosen(byId("sheet-tabs"), byId("sheet-tabs").children[number]);
  return true;
}

async function describe(chosen, isLatest) {
  place = chosen;
  byId("cell-name").value = chosen.cell;
  const details = await workbook.ask("cell", chosen);
  if (!isLatest()) return null;
  const { row, col } = position(chosen.cell);
  const shade = workbook.summary.findings[details.finding]?.shade;
  const facts = [MARKS[shade], details.title, STATES[details.state], grid.isHidden(row, col) && "Hidden in Excel"];
  const forScreenReaders = element("span", { class: "unseen" }, `${chosen.cell}, ${details.text || "blank"}. `);
  fill(byId("cell-content"), details.content);
  fill(byId("cell-about"), forScreenReaders, facts.filter(Boolean).join(" · "));
  byId("show-working").hidden = !details.state;
  grid.markSources(details.reads.filter(({ sheet }) => sheet === chosen.sheet).map(({ box }) => box));
  return details;
}
