// A mapping file. The server reads and writes its text; each change gives a new Mapping.

import { post } from "./server.js";

const NAME = "mapping.toml";

export class Mapping {
  static none = new Mapping(NAME, { text: "", entries: [], pf_target: null });

  constructor(name, { text, entries, pf_target }, isSaved = true) {
    this.name = name;
    this.file = text ? new File([text], name) : null;
    this.entries = entries;
    this.pfTarget = pf_target;
    this.isSaved = isSaved;
  }

  static async load(file) {
    return new Mapping(file.name, await post("mapping", {}, { mapping: file }));
  }

  async with(changes) {
    return new Mapping(this.name, await post("mapping", changes, { mapping: this.file }), false);
  }

  /** The entry that speaks of a column, if any. */
  entryFor(column) {
    return this.entries.find((entry) => [column.key, column.cell_key, column.cell].includes(entry.key));
  }
}
