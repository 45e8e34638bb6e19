// The boxes into which new cases are typed or pasted.

import { element, fill, options } from "./dom.js";
import { fitted, rowsOf } from "./paste.js";
import { Problem } from "./server.js";
import { figure } from "./words.js";

const FEWEST_ROWS = 3;
const MOST_ROWS = 500; // each has a box for every input, and more would slow the page
const STEPS = { ArrowUp: -1, ArrowDown: 1, Enter: 1 };

export class CaseEntry {
  #form;
  #body = element("tbody");
  #events;

  /** `events` has `edited()`, for each keystroke; `finished()`, when a row is left; and `pasted(note)`. */
  constructor(table, form, rows, events) {
    this.#form = form;
    this.#events = events;
    const heading = ({ header, full_header, suggestions = [] }, n) => {
      const list = element("datalist", { id: `suggestions-${n}` }, options(suggestions.map((text) => [text, ""])));
      return element("th", { scope: "col", title: full_header }, header, list);
    };
    fill(table, element("thead", {}, element("tr", {}, element("th"), form.columns.map(heading))), this.#body);
    this.#write(
      rows.map((row) => new Map(row.entries())),
      0,
    );
    this.#body.onpaste = (event) => this.#paste(event);
    this.#body.onkeydown = (event) => this.#move(event);
    this.#body.oninput = () => {
      this.#makeRoom(0);
      events.edited();
    };
    this.#body.addEventListener("focusout", ({ target, relatedTarget }) => {
      if (!target.closest("tr").contains(relatedTarget)) events.finished();
    });
  }

  /** Up to the last that has anything in it. */
  rows() {
    const rows = [...this.#body.rows].map((row) =>
      [...row.querySelectorAll("input")].map((input) => input.value.trim()),
    );
    return rows.slice(0, rows.findLastIndex((row) => row.some(Boolean)) + 1);
  }

  /** A problem with no column marks its row's number. */
  mark(problems) {
    for (const cell of this.#body.querySelectorAll(".error")) this.#markCell(cell, "");
    for (const { row, column, text } of problems.filter((problem) => problem.row !== null)) {
      const { cells } = this.#body.rows[row];
      this.#markCell(cells[(column ?? -1) + 1] ?? cells[0], text);
    }
  }

  #markCell(cell, text) {
    cell.classList.toggle("error", Boolean(text));
    cell.title = text;
    cell.querySelector("input")?.setAttribute("aria-invalid", Boolean(text));
  }

  #input(row, column) {
    return this.#body.rows[row]?.cells[column + 1].firstChild;
  }

  #spot(input) {
    return [input.closest("tr").sectionRowIndex, input.parentNode.cellIndex - 1];
  }

  /** There is always an empty row at the end. */
  #makeRoom(rows) {
    const wanted = Math.max(rows, this.rows().length + 1, FEWEST_ROWS);
    for (let number = this.#body.rows.length + 1; number <= wanted; number++) {
      const box = ({ header, is_text, suggestions }, n) => {
        const list = suggestions?.length ? `suggestions-${n}` : null;
        const attributes = {
          size: 1,
          class: is_text && "is-text",
          list,
          autocomplete: "off",
          "aria-label": `${header}, row ${number}`,
        };
        return element("td", {}, element("input", attributes));
      };
      this.#body.append(element("tr", {}, element("th", { scope: "row" }, number), this.#form.columns.map(box)));
    }
  }

  #write(rows, firstRow) {
    this.#makeRoom(firstRow + rows.length + 1);
    rows.forEach((row, n) => row.forEach((text, column) => (this.#input(firstRow + n, column).value = text)));
  }

  #paste(event) {
    const pasted = rowsOf(event.clipboardData.getData("text/plain"));
    if (pasted.flat().length < 2) return;
    event.preventDefault();
    const [row, column] = this.#spot(event.target);
    const { rows, note } = fitted(pasted, this.#form, column);
    if (row + rows.length > MOST_ROWS) {
      throw new Problem(
        `The page takes ${figure(MOST_ROWS)} new cases at a time, so nothing was pasted. Add them in parts.`,
      );
    }
    this.#write(rows, row);
    this.#events.pasted(note);
  }

  #move(event) {
    // In a box with suggestions, the arrows choose among those.
    if (!(event.key in STEPS) || (event.key !== "Enter" && event.target.list)) return;
    event.preventDefault();
    const [row, column] = this.#spot(event.target);
    this.#input(row + STEPS[event.key], event.key === "Enter" ? 0 : column)?.focus();
  }
}
