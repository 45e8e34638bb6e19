// Building a submittal.

import { byId } from "./dom.js";
import { offer } from "./downloads.js";
import { runOnSubmit } from "./forms.js";

export function startSubmittal() {
  const optionsOf = (fields) => ({ ...fields, pf_target: fields.pf_target ? Number(fields.pf_target) : null });
  runOnSubmit(byId("submittal-form"), { title: "Submittal", verb: "submittal", optionsOf, onDone: offer });
}
