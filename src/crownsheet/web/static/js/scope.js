// What was checked, what was assumed, and what an audit cannot know.

import { button, byId, element, fill, quiet, titledList } from "./dom.js";
import { colourByCoverage, goTo } from "./sheet-pane.js";
import { figure } from "./words.js";

const LIMIT =
  "crownsheet checks the arithmetic. It cannot know whether the inputs are true, or the method suits the ground.";

export function showScope({ summary, mapping }, useMapping) {
  const content = [
    uncheckedCells(summary.sheets.filter(({ unchecked }) => unchecked.length)),
    titledList("Assumed or not checked", summary.remarks),
    titledList("Checked", summary.scope),
    summary.has_pf_target && [element("h2", {}, "Target probability of failure"), targetForm(mapping, useMapping)],
    titledList("Limits", [LIMIT, summary.coverage_meaning, ...summary.limits]),
    [element("h2", {}, "This file's SHA-256"), element("p", {}, element("code", {}, summary.sha256))],
  ];
  fill(byId("scope-text"), element("div", { class: "prose" }, content));
}

function uncheckedCells(sheets) {
  const show = (sheet, range) => {
    colourByCoverage(true);
    return goTo({ sheet, cell: range.split(":")[0] });
  };
  const ranges = ({ name, unchecked, unchecked_left_out: more }) =>
    element(
      "div",
      { class: "sources" },
      `${name}:`,
      unchecked.map((range) => button(range, () => show(name, range))),
      more > 0 && quiet(`and ${figure(more)} more`),
    );
  return sheets.length > 0 && [element("h2", {}, "Computed cells that were not checked"), sheets.map(ranges)];
}

function targetForm(mapping, useMapping) {
  const input = element("input", {
    type: "number",
    step: "any",
    min: 0,
    max: 100,
    placeholder: 5,
    value: mapping.pfTarget,
  });
  const onsubmit = async (event) => {
    event.preventDefault();
    await useMapping(await mapping.with({ pf_target: input.value ? input.valueAsNumber : null }));
  };
  return element(
    "form",
    { onsubmit, class: "prose" },
    element("p", { class: "row" }, element("label", {}, "Pf ", input, " %"), element("button", {}, "Audit again")),
    element("p", {}, quiet("A target written in the workbook comes first. This one is saved with the mapping.")),
  );
}
