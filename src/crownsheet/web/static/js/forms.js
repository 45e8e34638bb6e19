// What the screens with one form have in common.

import { copyOf } from "./files.js";
import { dismissComplaint, withProgress } from "./notices.js";
import { runJob } from "./server.js";

/** On submitting, run a verb on the form's files and on `optionsOf(fields)`, and give the finished job to `onDone`. */
export function runOnSubmit(form, { title, verb, optionsOf = (fields) => fields, onDone }) {
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (form.ariaBusy) return;
    dismissComplaint();
    form.ariaBusy = "true";
    try {
      const [fields, files] = [{}, {}];
      for (const [name, value] of new FormData(form)) {
        if (typeof value === "string") fields[name] = value;
        else if (value.name) files[name] = await copyOf(value);
      }
      onDone(await withProgress(title, (work) => runJob(verb, optionsOf(fields), files, work)), files);
    } finally {
      form.ariaBusy = null;
    }
  };
}
