// A sheet of any size. Only what is in view is drawn. A box is [top, left, bottom, right], in rows and columns.

import { Axis } from "./axis.js";
import { element, fill } from "./dom.js";
import { Layer } from "./layer.js";
import { Tiles } from "./tiles.js";
import { letters } from "./words.js";

// In pixels. The first three are in workbook.css as well.
const LETTERS_HEIGHT = 22;
const NUMBERS_WIDTH = 52;
const CAPTION_HEIGHT = 32;
const MARGIN = 150; // drawn beyond the view, so that a turn of the wheel shows no blank
const SHARE_BEFORE = 0.75; // of the view, when a cell is brought into it: a cell mostly reads what comes before it
const LAYERS = ["letters", "captions", "numbers", "rules", "cells", "marks"];

export class Grid {
  #view;
  #plane = element("div", { class: "plane" });
  #layers = Object.fromEntries(LAYERS.map((name) => [name, new Layer(name)]));
  #sheet = null;
  #cursor = [1, 1, 1, 1];
  #sources = [];
  #isDue = false;

  /** `onChoose(row, col)` is called when the user moves the cursor. */
  constructor(view, onChoose) {
    this.#view = view;
    fill(
      this.#plane,
      element("div", { class: "corner" }),
      Object.values(this.#layers).map(({ node }) => node),
    );
    fill(view, this.#plane);
    const choose = (spot) => {
      if (!spot) return;
      this.setCursor(...spot);
      this.#scrollBy(this.#cursor);
      onChoose(this.#cursor[0], this.#cursor[1]);
    };
    view.addEventListener("click", (event) => choose(this.#sheet && this.#clicked(event)));
    view.addEventListener("keydown", (event) => choose(this.#sheet && this.#keyed(event)));
    view.addEventListener("scroll", () => this.#drawSoon());
    new ResizeObserver(() => this.#drawSoon()).observe(view);
  }

  clear() {
    this.#sheet = null;
    for (const layer of Object.values(this.#layers)) layer.draw([]);
  }

  show(outline, fetchBox) {
    const [rows, cols] = [new Axis(outline.heights), new Axis(outline.widths)];
    const tiles = new Tiles(fetchBox, () => this.#drawSoon());
    const [hiddenRows, hiddenCols] = [new Set(outline.hidden_rows), new Set(outline.hidden_cols)];
    this.#sheet = { rows, cols, tiles, hiddenRows, hiddenCols, captions: outline.captions };
    this.#plane.style.width = `${NUMBERS_WIDTH + cols.length}px`;
    this.#layers.numbers.node.style.height = `${rows.length}px`;
    this.setCursor(1, 1);
  }

  setCursor(row, col) {
    this.#cursor = this.#sheet.tiles.cells([row], [col])[0]?.box ?? [row, col, row, col];
    this.markSources([]);
  }

  markSources(boxes) {
    this.#sources = boxes;
    this.#drawSoon();
  }

  isHidden(row, col) {
    return this.#sheet.hiddenRows.has(row) || this.#sheet.hiddenCols.has(col);
  }

  /** Bring a box into view with its surroundings, unless it is there already. */
  reveal([top, left]) {
    const { rows, cols } = this.#sheet;
    const { x, y, width, height } = this.#window();
    const fits = (axis, number, from, size) => axis.start(number) >= from && axis.end(number) <= from + size;
    const edge = cols.start(cols.at(cols.end(left) - width * SHARE_BEFORE) + 1);
    if (!fits(cols, left, x, width)) this.#view.scrollLeft = Math.min(edge, cols.start(left));
    const above = Math.min(rows.end(top) - height * SHARE_BEFORE, rows.start(top) - CAPTION_HEIGHT);
    if (!fits(rows, top, y + CAPTION_HEIGHT, height - CAPTION_HEIGHT)) this.#view.scrollTop = above;
    if (fits(cols, left, 0, width)) this.#view.scrollLeft = 0;
  }

  #window() {
    const { scrollLeft: x, scrollTop: y, clientWidth, clientHeight } = this.#view;
    return { x, y, width: clientWidth - NUMBERS_WIDTH, height: clientHeight - LETTERS_HEIGHT };
  }

  /** No further than is needed. */
  #scrollBy([top, left]) {
    const { rows, cols, captions } = this.#sheet;
    const { x, y, width, height } = this.#window();
    const covered = captions.length ? CAPTION_HEIGHT : 0;
    this.#view.scrollLeft = Math.min(Math.max(x, cols.end(left) - width), cols.start(left));
    this.#view.scrollTop = Math.min(Math.max(y, rows.end(top) - height), rows.start(top) - covered);
  }

  #clicked(event) {
    if (event.target.closest(".corner, .letters, .captions, .numbers") || event.target === this.#view) return null;
    const { left, top } = this.#layers.cells.node.getBoundingClientRect();
    return [this.#sheet.rows.at(event.clientY - top), this.#sheet.cols.at(event.clientX - left)];
  }

  #keyed(event) {
    const { rows, cols } = this.#sheet;
    const [top, left, bottom, right] = this.#cursor;
    const page = this.#window().height - CAPTION_HEIGHT;
    const far = event.ctrlKey || event.metaKey ? Infinity : 0;
    const spot = {
      ArrowUp: [rows.at(rows.start(top) - 1 - far), left],
      ArrowDown: [rows.at(rows.end(bottom) + far), left],
      ArrowLeft: [top, cols.at(cols.start(left) - 1 - far)],
      ArrowRight: [top, cols.at(cols.end(right) + far)],
      PageUp: [rows.at(rows.start(top) - page), left],
      PageDown: [rows.at(rows.start(top) + page), left],
      Home: [far ? 1 : top, 1],
    }[event.key];
    if (!spot || event.altKey) return null;
    event.preventDefault();
    return spot;
  }

  #drawSoon() {
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame(() => {
      this.#isDue = false;
      if (this.#sheet) this.#draw();
    });
  }

  #draw() {
    const { rows, cols, tiles } = this.#sheet;
    const { x, y, width, height } = this.#window();
    const shownRows = rows.between(y - MARGIN, y + height + MARGIN);
    const shownCols = cols.between(x - MARGIN, x + width + MARGIN);
    this.#drawHeadings(shownRows, shownCols);
    this.#drawCaptions(rows.at(y));
    this.#layers.rules.draw([
      ...shownRows.map((row) => ({ place: [0, rows.end(row) - 1, cols.length, 1] })),
      ...shownCols.map((col) => ({ place: [cols.end(col) - 1, 0, 1, rows.length] })),
    ]);
    this.#layers.cells.draw(
      tiles.cells(shownRows, shownCols).map(({ box, text, look, mark, state }) => ({
        place: this.#placeOf(box),
        text,
        class: mark || null,
        "data-look": look,
        "data-state": state || null,
      })),
    );
    this.#layers.marks.draw([
      ...this.#sources.map((box) => ({ place: this.#placeOf(box), class: "source" })),
      { place: this.#placeOf(this.#cursor), class: "cursor" },
    ]);
  }

  #drawHeadings(shownRows, shownCols) {
    const { rows, cols, hiddenRows, hiddenCols } = this.#sheet;
    const [top, left] = this.#cursor;
    const look = (isCurrent, isHidden) => ({
      class: isCurrent ? "is-current" : isHidden && "is-hidden",
      title: isHidden && "Hidden in Excel",
    });
    const letter = (col) => ({ place: [cols.start(col), 0, cols.size(col), LETTERS_HEIGHT], text: letters(col) });
    const number = (row) => ({ place: [0, rows.start(row), NUMBERS_WIDTH, rows.size(row)], text: row });
    this.#layers.letters.draw(shownCols.map((col) => ({ ...letter(col), ...look(col === left, hiddenCols.has(col)) })));
    this.#layers.numbers.draw(shownRows.map((row) => ({ ...number(row), ...look(row === top, hiddenRows.has(row)) })));
  }

  /** The headers of the table whose cases are at the top of the view: its own have been scrolled away. */
  #drawCaptions(topRow) {
    const { cols, captions } = this.#sheet;
    const shown = captions.filter(({ first_row, last_row }) => first_row <= topRow && topRow < last_row);
    const caption = ({ col, text }) => ({
      place: [cols.start(col), 0, cols.size(col), CAPTION_HEIGHT],
      text,
      title: text,
    });
    this.#layers.captions.draw(shown.map(caption));
    this.#view.classList.toggle("has-captions", shown.length > 0);
  }

  /** Inside the rules. */
  #placeOf([top, left, bottom, right]) {
    const { rows, cols } = this.#sheet;
    const [x, y] = [cols.start(left), rows.start(top)];
    return [x, y, cols.end(right) - x - 1, rows.end(bottom) - y - 1];
  }
}
