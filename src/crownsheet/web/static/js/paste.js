// Rows copied in Excel, fitted to the columns of the entry form.

import { count } from "./words.js";

// One cell and what ends it. Excel puts quotes only around a cell that has a line break, a tab or a quote in it.
const CELL = /(?:"((?:[^"]|"")*)"|([^\t\r\n]*))(\t|\r?\n|\r|$)/gy;
const FEWEST_HEADERS = 2; // for a first row to be taken as headers

export function rowsOf(text) {
  const rows = [[]];
  for (const [, quoted, plain, ending] of text.matchAll(CELL)) {
    rows.at(-1).push((quoted?.replaceAll('""', '"') ?? plain).replace(/\s+/g, " ").trim());
    if (!ending) break;
    if (ending !== "\t") rows.push([]);
  }
  return rows.filter((row) => row.some(Boolean));
}

/**
 * Each pasted row as a Map from the form's column to its text, and a `note` of anything that was not plain.
 * They are matched by header if the first row has headers; as whole rows of the sheet if they are that wide;
 * and else in order, from the column `first`.
 */
export function fitted(rows, form, first) {
  const take = (lines, sourceOf) =>
    lines.map(
      (line) => new Map(form.columns.map((_, n) => [n, line[sourceOf(n)]]).filter(([, text]) => text !== undefined)),
    );
  const width = rows.reduce((widest, row) => Math.max(widest, row.length), 0);

  const headers = rows[0].map(squeezed);
  const namesOf = ({ header, full_header, key }) => [header, full_header, key].filter(Boolean).map(squeezed);
  const sources = form.columns.map((column) => headers.findIndex((own) => namesOf(column).includes(own)));
  if (sources.filter((source) => source >= 0).length >= FEWEST_HEADERS) {
    const others = rows[0].filter((header, n) => header && !sources.includes(n));
    const leftOut = others.length
      ? ` These are not inputs of this table, and were left out: ${others.join(", ")}.`
      : "";
    return {
      rows: take(rows.slice(1), (n) => sources[n]),
      note: `The columns were matched by their headers.${leftOut}`,
    };
  }

  const excess = first + width - form.columns.length;
  const isOneToARow = Number.isInteger(form.columns[0].offset);
  if (first === 0 && isOneToARow && (width === form.width || (excess > 0 && width < form.width))) {
    const note = "These were taken as whole rows of the sheet. Their inputs were kept; the results are worked afresh.";
    return { rows: take(rows, (n) => form.columns[n].offset), note };
  }
  const note = excess > 0 ? `There was no room for the last ${count(excess, "column")} of what you pasted.` : "";
  return { rows: take(rows, (n) => n - first), note };
}

const squeezed = (text) => text.toLowerCase().replace(/[\s()[\]_.,]/g, "");
