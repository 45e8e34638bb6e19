// What opens under a finding, for one of its cells: the working, the effect, the correction and what the cell reads.

import { button, element, quiet, signed } from "./dom.js";
import { lookAt } from "./sheet-pane.js";
import { figure } from "./words.js";

const part = (title, content) => element("div", {}, element("h3", {}, title), content);
const code = (text) => element("code", {}, text);

/**
 * `cell` has its place `at` among the finding's cells, what it `reads`, and the server's answer about it.
 * `actions` has `step(at)`, `accept(isAccepted)` and `nameColumn()`.
 */
export function findingDetails(finding, cell, summary, actions) {
  const isFirst = cell.at === 0; // the finding's own words are about that one
  const correction = cell.correction ?? (isFirst && finding.fix);
  const sources = cell.reads.map((read) => source(read, finding.sheet));
  return element(
    "div",
    { class: "details" },
    finding.cell_count > 1 && stepper(cell, finding.cell_count, actions.step),
    isFirst && finding.working && part("Working", code(finding.working)),
    isFirst && finding.effect && part("Effect", finding.effect),
    cell.note && element("p", { class: "note" }, cell.note),
    correction && part("Correction", code(correction)),
    finding.has_correction && acceptance(finding, cell, summary, actions.accept),
    finding.wants_mapping && button("Say what this column is", actions.nameColumn),
    sources.length > 0 && part("It reads", element("div", { class: "sources" }, sources)),
  );
}

function stepper({ at, address }, size, step) {
  const arrow = (mark, label, by) => button(mark, () => step((at + by + size) % size), { "aria-label": label });
  const words = element("span", {}, element("b", {}, address), quiet(`, cell ${figure(at + 1)} of ${figure(size)}`));
  return element("div", { class: "row stepper" }, arrow("‹", "Previous cell", -1), arrow("›", "Next cell", 1), words);
}

function source({ sheet, box, address, title, value }, home) {
  const where = element("b", {}, sheet === home ? address : `${sheet}!${address}`);
  const words = [where, title && ` ${title}`, value && ` = ${value}`];
  return button(words, () => lookAt(sheet, box), { title: "Show it on the sheet" });
}

function acceptance(finding, { can_be_accepted, why_not }, { can_be_edited, form }, accept) {
  if (!can_be_edited) return quiet(`To have it corrected for you, save this ${form} file as .xlsx.`);
  const box = element("input", { type: "checkbox", onchange: () => accept(box.checked) });
  const words = finding.cell_count > 1 ? " Accept, for each of its cells" : " Accept this correction";
  return [
    why_not && signed("info", `This cell cannot be corrected for you. ${why_not}`),
    can_be_accepted && element("label", { class: "accept" }, box, words),
  ];
}
