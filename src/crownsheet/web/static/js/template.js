// Getting a template.

import { bullets, byId, element, fill, options, titledList } from "./dom.js";
import { offer } from "./downloads.js";
import { runOnSubmit } from "./forms.js";
import { about } from "./server.js";
import { capitalised } from "./words.js";

export function startTemplate() {
  const form = byId("template-form");
  const list = form.elements.kind;
  fill(
    list,
    options(
      about.kinds.map(({ name, title }) => [name, title]),
      about.kinds[0].name,
    ),
  );
  list.onchange = () => describe(about.kinds[list.selectedIndex]);
  list.onchange();
  const optionsOf = ({ kind, units, ...series }) => {
    const given = Object.entries(series).filter(([, number]) => number);
    return { kind, units, counts: Object.fromEntries(given.map(([name, number]) => [name, Number(number)])) };
  };
  runOnSubmit(form, { title: "Template", verb: "template", optionsOf, onDone: offer });
}

function describe({ title, columns, limits, series, most_in_series }) {
  const named = (heading, role) => {
    const topics = columns.filter((column) => column.role === role).map((column) => column.topic);
    return [element("h3", {}, heading), element("div", { class: "two-columns" }, bullets([...new Set(topics)]))];
  };
  fill(
    byId("kind-about"),
    element("h2", {}, title),
    named("You enter", "input"),
    named("It works out", "result"),
    titledList("Limits", limits),
  );
  const room = (name) =>
    element(
      "label",
      {},
      `${capitalised(name)}s`,
      element("input", { name, type: "number", min: 1, max: most_in_series, placeholder: "As usual" }),
    );
  fill(byId("template-counts"), series.map(room));
}
