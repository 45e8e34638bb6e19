// Comparing two revisions.

import { button, byId, element, fill } from "./dom.js";
import { runOnSubmit } from "./forms.js";
import { capitalised, count, figure } from "./words.js";

const AT_A_TIME = 500; // rows that are added to the table
const HEADERS = ["Change", "Case", "Column", "Was", "Is now", "Cell", "Why"];
const CHANGES = { added: "Case added", removed: "Case removed" };

export function startCompare() {
  const form = byId("compare-form");
  form.onchange = () => fill(byId("changes"));
  runOnSubmit(form, {
    title: "Comparing",
    verb: "compare",
    onDone: ({ result }, files) => draw(result.changes, files, AT_A_TIME),
  });
}

function draw(changes, files, most) {
  const found = changes.length ? count(changes.length, "change") : "No changes";
  const caption = `${found} in the recognised tables, from ${files.old.name} to ${files.new.name}`;
  const head = element(
    "thead",
    {},
    element(
      "tr",
      {},
      HEADERS.map((text) => element("th", {}, text)),
    ),
  );
  const groups = Map.groupBy(changes.slice(0, most), (change) => change.kind);
  const bodies = [...groups].map(([kind, own]) => {
    const heading = element(
      "tr",
      {},
      element("th", { colspan: HEADERS.length, scope: "rowgroup" }, element("b", {}, kind)),
    );
    return element("tbody", {}, heading, own.map(row));
  });
  const left = changes.length - most;
  fill(
    byId("changes"),
    element(
      "table",
      { class: "list" },
      element("caption", { role: "status" }, caption),
      changes.length > 0 && head,
      bodies,
    ),
    left > 0 &&
      button(`Show more (${figure(left)} left)`, () => draw(changes, files, most + AT_A_TIME), { class: "more" }),
  );
}

function row(change) {
  const value = (text) => {
    if (!change.column) return "";
    if (text.startsWith("=")) return element("code", {}, text);
    return text ? `${text} ${change.unit}`.trim() : "blank";
  };
  const what = CHANGES[change.change] ?? capitalised(change.change);
  const texts = [
    what,
    change.case,
    change.column,
    value(change.old),
    value(change.new),
    change.cell,
    capitalised(change.because.replaceAll("_", " ")),
  ];
  return element(
    "tr",
    {},
    texts.map((text) => element("td", {}, text)),
  );
}
