// Speaking to the server. Every address is relative, so that it carries the token.

import { figure } from "./words.js";

const GONE = 410;
const NO_ANSWER = "crownsheet is no longer running. Start it again, and it will open a new page.";

/** Something that the user should be told, in a whole sentence. */
export class Problem extends Error {}

/** The worker that held an audit has been given other work. */
export class AuditGone extends Problem {}

export const isCancellation = (error) => error.name === "AbortError";

export const about = await (await send("GET", "about")).json();

async function send(method, path, body) {
  const response = await fetch(`api/${path}`, { method, body }).catch(() => {
    throw new Problem(NO_ANSWER);
  });
  if (response.ok) return response;
  const { problem } = await response.json().catch(() => ({ problem: NO_ANSWER }));
  throw new (response.status === GONE ? AuditGone : Problem)(problem);
}

export function refuseIfTooLarge(files) {
  const megabytes = files.reduce((sum, file) => sum + file.size, 0) / 1e6;
  if (megabytes <= about.most_upload_mb) return;
  const names = files.map((file) => file.name).join(" and ");
  const size = figure(Math.ceil(megabytes));
  throw new Problem(`${names}: ${size} MB is more than the ${about.most_upload_mb} MB that the page takes at a time.`);
}

/** `files` has a File, or nothing, for each role. */
export async function post(path, options = {}, files = {}) {
  const given = Object.entries(files).filter(([, file]) => file);
  refuseIfTooLarge(given.map(([, file]) => file));
  const form = new FormData();
  form.set("options", JSON.stringify(options));
  for (const [role, file] of given) form.set(role, file);
  return (await send("POST", path, form)).json();
}

/** Run a verb to its end. Returns its `id` and `result`, and the `file` that it wrote, if any. */
export async function runJob(verb, options, files, { signal, report }) {
  signal.throwIfAborted();
  const { id } = await post(`jobs/${verb}`, options, files);
  try {
    for (;;) {
      signal.throwIfAborted();
      const { progress, problem, result, download } = await (await send("GET", `jobs/${id}`)).json();
      if (problem) throw new Problem(problem);
      if (result) return { id, result, file: download ? await fileOf(id, result.name) : null };
      report(progress);
    }
  } finally {
    fetch(`api/jobs/${id}`, { method: "DELETE" }).catch(() => {}); // this cancels it, or frees what it made
  }
}

async function fileOf(id, name) {
  return new File([await (await send("GET", `jobs/${id}/download`)).blob()], name);
}
