// One workbook that was dropped on the page: its file, its audit, and the user's choices about it.

import { copyOf } from "./files.js";
import { withProgress } from "./notices.js";
import { AuditGone, post, runJob } from "./server.js";

export class Workbook {
  summary = null; // of its audit
  problem = null; // why it has none
  standing = "Waiting"; // what to say of it until it has one or the other
  accepted = new Set(); // ids of findings
  downloaded = new Set(); // those of them that were in the last fixed copy, or that came accepted
  typedCases = new Map(); // rows of text, by table
  #original;
  #file = null;
  #auditId = null;
  #reopening = null;

  constructor(file, name, mapping) {
    this.#original = file;
    this.name = name;
    this.mapping = mapping;
  }

  /** Whether closing the page would lose something that the user has chosen or typed. */
  get hasUnsavedWork() {
    const hasNewCorrections = [...this.accepted].some((id) => !this.downloaded.has(id));
    return hasNewCorrections || !this.mapping.isSaved || this.typedCases.size > 0;
  }

  /** Nothing changes unless the audit is finished. One that is `toShow` is kept in the server's memory for longest. */
  async audit(work, { mapping = this.mapping, toShow = true } = {}) {
    this.#file ??= await copyOf(this.#original);
    const files = { workbook: this.#file, mapping: mapping.file };
    const { id, result } = await runJob("audit", { to_show: toShow }, files, work);
    const found = new Set(result.findings.map((finding) => finding.id));
    this.accepted = new Set(this.summary ? [...this.accepted].filter((own) => found.has(own)) : result.accepted);
    if (!this.summary) this.downloaded = new Set(result.accepted);
    this.#auditId = id;
    Object.assign(this, { mapping, summary: result, problem: null });
  }

  /** The server holds only the last few audits, so an older one is made again first. */
  async ask(topic, options = {}) {
    const asking = () => post(`audits/${this.#auditId}/${topic}`, options);
    const askedOf = this.#auditId;
    try {
      return await asking();
    } catch (error) {
      if (!(error instanceof AuditGone)) throw error;
      if (askedOf === this.#auditId) await this.#reopen();
      return asking();
    }
  }

  #reopen() {
    this.#reopening ??= withProgress(`Opening ${this.name}`, (work) => this.audit(work)).finally(() => {
      this.#reopening = null;
    });
    return this.#reopening;
  }

  /** Another verb on this workbook. */
  run(title, verb, options = {}) {
    const files = { workbook: this.#file, mapping: this.mapping.file };
    return withProgress(title, (work) => runJob(verb, options, files, work));
  }
}
