// One workbook's screen: the verdict, the downloads, and the tabs beside the sheet.

import { showCases, startCases } from "./cases.js";
import { showColumns, startColumns } from "./columns.js";
import { byId, fill, signed } from "./dom.js";
import { offer } from "./downloads.js";
import { save } from "./files.js";
import { cellChosen, showFindings, startFindings } from "./findings.js";
import { dismissComplaint, showDialog, withProgress } from "./notices.js";
import { showScope } from "./scope.js";
import { closeScreen, showScreen } from "./screens.js";
import { chosenPlace, goTo, showWorkbook, startSheetPane } from "./sheet-pane.js";
import { markChosen, moveByArrows } from "./tabs.js";
import { caution, coverageInFull, verdict } from "./verdict.js";

let workbook = null;

export function startWorkbookScreen() {
  startSheetPane(cellChosen);
  startFindings((name, place) => {
    byId(`${name}-tab`).focus();
    return showTab(name, place);
  });
  startColumns();
  startCases();
  moveByArrows(byId("tabs"));
  for (const tab of byId("tabs").children) tab.onclick = () => showTab(tab.getAttribute("aria-controls"));
  byId("get-annotated").onclick = downloadAnnotated;
  byId("get-report").onclick = async () => save((await workbook.run("Report", "report")).file);
  byId("get-fixed").onclick = downloadFixed;
}

export async function openWorkbook(chosen) {
  workbook = chosen;
  showScreen("workbook");
  showTab("findings");
  await draw(null);
}

export function closeWorkbook(closed) {
  if (closed === workbook) closeScreen("workbook");
}

/** With the verdict worked out again, and the same place on the sheet. */
export async function useMapping(mapping) {
  const audited = workbook;
  dismissComplaint();
  await withProgress(`Auditing ${audited.name} again`, (work) => audited.audit(work, { mapping }));
  dispatchEvent(new Event("audited"));
  if (audited !== workbook) return;
  const place = chosenPlace();
  await draw(place);
  await showTab(byId("tabs").querySelector("[aria-selected=true]").getAttribute("aria-controls"), place);
}

async function draw(place) {
  const { name, summary } = workbook;
  document.title = `${name} – crownsheet`;
  fill(byId("workbook-name"), name);
  fill(byId("verdict"), verdict(summary));
  fill(byId("coverage"), coverageInFull(summary.coverage));
  fill(byId("caution"), caution(summary));
  byId("caution").hidden = !caution(summary);
  for (const id of ["get-annotated", "get-fixed", "get-report"]) byId(id).disabled = Boolean(summary.problem);
  showWorkbook(workbook);
  const hasChosen = await showFindings(workbook, { chooseFirst: !place });
  const first = summary.sheets.find((sheet) => !sheet.is_hidden) ?? summary.sheets[0];
  if (!hasChosen && first) await goTo(place ?? { sheet: first.name, cell: "A1" });
}

function showTab(name, place = null) {
  markChosen(byId("tabs"), byId(`${name}-tab`));
  for (const panel of document.querySelectorAll("[role=tabpanel]")) panel.hidden = panel.id !== name;
  byId("sheet-pane").hidden = byId("side").classList.toggle("is-alone", name === "cases");
  if (name === "columns") return showColumns(workbook, useMapping, place);
  if (name === "scope") return showScope(workbook, useMapping);
  if (name === "cases") return showCases(workbook);
}

async function downloadAnnotated() {
  const said = workbook.summary.remarks;
  const { file, result } = await workbook.run("Annotated copy", "annotated");
  const remarks = result.remarks.filter((remark) => !said.includes(remark)); // such as what an .xls file loses
  if (remarks.length) offer({ file, result: { remarks } });
  else save(file);
}

async function downloadFixed() {
  const { summary, accepted } = workbook;
  if (!summary.can_be_edited) {
    const text = `A ${summary.form} file cannot be corrected in place. Save it as .xlsx, and drop that here.`;
    showDialog("Fixed copy", signed("info", text));
  } else if (!accepted.size) {
    const text = "No correction is accepted yet. Choose a finding, read its correction, and tick Accept.";
    showDialog("Fixed copy", signed("info", text));
  } else {
    const [own, ids] = [workbook, [...accepted]];
    offer(await own.run("Fixed copy", "fixed", { accepted: ids }));
    own.downloaded = new Set(ids);
  }
}
