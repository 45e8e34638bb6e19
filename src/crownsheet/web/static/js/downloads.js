// A workbook that a verb has written.

import { bullets } from "./dom.js";
import { save } from "./files.js";
import { showDialog } from "./notices.js";

/** Download it, pass on whatever the verb had to say, and offer to audit it. */
export function offer({ file, result }) {
  save(file);
  const audit = () => dispatchEvent(new CustomEvent("audit-wanted", { detail: file }));
  const remarks = result.remarks.length ? bullets(result.remarks) : "It is among your browser's downloads.";
  showDialog(`Downloaded ${file.name}`, remarks, { "Open it here": audit });
}
