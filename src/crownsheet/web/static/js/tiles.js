// A sheet's cells, fetched a tile at a time as they come into view.

const TILE_ROWS = 50;
const TILE_COLUMNS = 26;
const MOST_KEPT = 200; // tiles
const MOST_AT_ONCE = 3; // so that the tiles that a dragged scroll bar passes over are never asked for

export class Tiles {
  #tiles = new Map(); // null while it is being fetched
  #fetching = 0;
  #fetchBox;
  #onArrival;

  constructor(fetchBox, onArrival) {
    this.#fetchBox = fetchBox;
    this.#onArrival = onArrival;
  }

  /** The cells at hand that touch these rows and columns. Those that are not are sent for. */
  cells(rows, cols) {
    const found = new Map(); // a merged cell may be in several tiles
    const touches = ({ box: [top, left, bottom, right] }) =>
      top <= rows.at(-1) && bottom >= rows[0] && left <= cols.at(-1) && right >= cols[0];
    for (const top of firsts(rows, TILE_ROWS)) {
      for (const left of firsts(cols, TILE_COLUMNS)) {
        for (const cell of this.#tile(top, left).filter(touches)) found.set(String(cell.box), cell);
      }
    }
    return [...found.values()];
  }

  #tile(top, left) {
    const key = `${top} ${left}`;
    if (!this.#tiles.has(key) && this.#fetching < MOST_AT_ONCE) {
      this.#fetch(key, [top, left, top + TILE_ROWS - 1, left + TILE_COLUMNS - 1]);
    }
    return this.#tiles.get(key) ?? [];
  }

  async #fetch(key, box) {
    if (this.#tiles.size >= MOST_KEPT) this.#tiles.delete(this.#tiles.keys().next().value);
    this.#tiles.set(key, null);
    this.#fetching += 1;
    try {
      this.#tiles.set(key, (await this.#fetchBox(box)).map(named));
    } catch (error) {
      this.#tiles.delete(key); // the next scroll tries again
      throw error;
    } finally {
      this.#fetching -= 1;
    }
    this.#onArrival();
  }
}

function firsts(numbers, size) {
  return new Set(numbers.map((number) => number - ((number - 1) % size)));
}

/** From a ShownCell of view/sheet.py. */
function named([top, left, bottom, right, text, look, mark, state]) {
  return { box: [top, left, bottom, right], text, look, mark, state };
}
