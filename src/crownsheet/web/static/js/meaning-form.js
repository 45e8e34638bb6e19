// Choosing one column's meaning and unit from lists.

import { button, element, fill, options, quiet } from "./dom.js";
import { about } from "./server.js";

const IGNORE = "ignore";
const ROLES = { input: "Inputs", result: "Results", label: "Labels" };
let lastKindName = null; // the columns of one table are named one after another

/** `kind` is that of the column's table, if it is in one. `chosen` is the mapping's entry for it, if any. */
export function meaningForm({ column, kind, chosen, how, apply }) {
  const present = chosen ?? column;
  const key = chosen?.key ?? column.key;
  // A table's own kind may have more layers or struts than the catalogue's.
  const kinds = about.kinds.map((other) => (other.name === kind?.name ? kind : other));
  const kindList = element(
    "select",
    {},
    options(
      kinds.map(({ name, title }) => [name, title]),
      firstKind(kinds, kind, present),
    ),
  );
  const meaningList = element("select", { required: true });
  const unitList = element("select");
  const columns = () => kinds[kindList.selectedIndex].columns;

  const listMeanings = () => {
    const groups = Object.entries(ROLES).map(([role, label]) => {
      const pairs = columns()
        .filter((own) => own.role === role)
        .map(({ name, title }) => [name, title]);
      return pairs.length > 0 && element("optgroup", { label }, options(pairs, present.column));
    });
    fill(
      meaningList,
      options(
        [
          ["", "Choose…"],
          [IGNORE, "Nothing: pass it over"],
        ],
        present.column,
      ),
      groups,
    );
    listUnits();
  };
  const listUnits = () => {
    const units = columns().find(({ name }) => name === meaningList.value)?.units ?? [];
    fill(unitList, options([["", units.length ? "As on the sheet" : "None"], ...units], chosen?.unit));
    unitList.disabled = !units.length;
  };
  kindList.onchange = listMeanings;
  meaningList.onchange = listUnits;
  listMeanings();

  const onsubmit = (event) => {
    event.preventDefault();
    lastKindName = kindList.value;
    return apply({ key, column: meaningList.value, unit: unitList.value });
  };
  const labelled = (words, list) => element("label", {}, words, list);
  return element(
    "form",
    { class: "details fields", onsubmit },
    how && quiet(how),
    labelled("Calculation", kindList),
    element("div", { class: "row" }, labelled("Meaning", meaningList), labelled("Unit", unitList)),
    element(
      "div",
      { class: "row" },
      element("button", { class: "primary" }, "Apply and audit again"),
      chosen && button("Undo my choice", () => apply({ key })),
    ),
  );
}

function firstKind(kinds, own, present) {
  const likely = [own, kinds.find(({ name }) => name === lastKindName), ...kinds].filter(Boolean);
  return (likely.find((kind) => kind.columns.some(({ name }) => name === present.column)) ?? likely[0]).name;
}
