// A set of placed boxes that changes as the sheet is scrolled. Those that stay are left alone, which keeps it quick.

import { element } from "./dom.js";

const LINE_HEIGHT = 17; // pixels, as in sheet.css

export class Layer {
  #drawn = new Map();

  constructor(name) {
    this.node = element("div", { class: name });
  }

  /** Each item has a `place` of [left, top, width, height] in pixels, and may have `text` and other attributes. */
  draw(items) {
    const wanted = new Map(items.map((item) => [Object.values(item).join("|"), item]));
    for (const [key, node] of this.#drawn) {
      if (wanted.delete(key)) continue;
      node.remove();
      this.#drawn.delete(key);
    }
    for (const [key, { place, text, ...attributes }] of wanted) {
      const node = element("div", attributes, text);
      const [left, top, width, height] = place.map((pixels) => `${pixels}px`);
      // Text that is cut short ends in an ellipsis.
      const webkitLineClamp = Math.max(Math.floor(place[3] / LINE_HEIGHT), 1);
      Object.assign(node.style, { left, top, width, height, webkitLineClamp });
      this.#drawn.set(key, this.node.appendChild(node));
    }
  }
}
