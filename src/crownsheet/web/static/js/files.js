// Files in and out of the browser.

import { element } from "./dom.js";
import { Problem, refuseIfTooLarge } from "./server.js";

// In a folder, as `crownsheet audit FOLDER` does: workbooks only, and no lock files, hidden files or audited copies.
const WORKBOOK = /\.(xl[st][xm]|xlsb?|ods|[ct]sv)$/i;
const PASSED_OVER = /^(~\$|\.)|\.audited\.xls[xm]$|^crownsheet-index\.xlsx$/i;
const TIME_TO_SAVE = 10 * 60 * 1000; // milliseconds: the browser may ask where

export const isMapping = (file) => /\.toml$/i.test(file.name);

/** A copy in memory, so that the audit and every download are of one revision, even if the file is saved again. */
export async function copyOf(file) {
  refuseIfTooLarge([file]);
  const bytes = await file.arrayBuffer().catch(() => {
    throw new Problem(`${file.name}: the file cannot be opened. If it was moved or saved since, choose it again.`);
  });
  return new File([bytes], file.name);
}

/** Resolves to no files if the user thinks better of it. */
export function choose({ multiple = false, accept = null } = {}) {
  return new Promise((resolve) => {
    const done = () => resolve([...input.files]);
    const input = element("input", { type: "file", multiple, accept, onchange: done, oncancel: done });
    input.click();
  });
}

export function save(file) {
  const href = URL.createObjectURL(file);
  element("a", { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), TIME_TO_SAVE);
}

/** Each dropped `file` with the `name` to list it by, which has its folder if a folder was dropped. */
export async function dropped(transfer) {
  // The items must be taken before the first await, after which the browser empties them.
  const items = [...transfer.items].filter((item) => item.kind === "file");
  const pairs = items.map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
  const found = pairs.map(([entry, file]) => (entry?.isDirectory ? workbooksIn(entry) : { file, name: file.name }));
  return (await Promise.all(found)).flat();
}

async function workbooksIn(folder) {
  const reader = folder.createReader();
  const found = [];
  for (;;) {
    const entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject)); // a hundred at a time
    if (!entries.length) return found;
    for (const entry of entries.filter(({ name }) => !PASSED_OVER.test(name))) {
      if (entry.isDirectory) {
        found.push(...(await workbooksIn(entry)));
      } else if (WORKBOOK.test(entry.name)) {
        const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
        found.push({ file, name: entry.fullPath.slice(1) });
      }
    }
  }
}
