// Making elements. Text always goes in as text: nothing in this page turns a string into markup.

export const byId = (id) => document.getElementById(id);

/** `on…` attributes are listeners. An attribute or a child that is false, null or undefined is left out. */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (isGiven(value)) node.setAttribute(name, value === true ? "" : value);
  }
  fill(node, ...children);
  return node;
}

/** Replace a node's children. They may come in arrays. */
export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(isGiven));
}

function isGiven(value) {
  return value !== false && value !== null && value !== undefined;
}

export const button = (text, onclick, attributes = {}) =>
  element("button", { type: "button", onclick, ...attributes }, text);

export const quiet = (...children) => element("span", { class: "quiet" }, ...children);

export const bullets = (lines) =>
  element(
    "ul",
    {},
    lines.map((line) => element("li", {}, line)),
  );

/** A heading over a list; or nothing, if the list is empty. */
export const titledList = (title, lines) => (lines.length ? [element("h2", {}, title), bullets(lines)] : []);

/** The small square that says what a colour says. */
export const sign = (shade) => element("i", { class: `sign ${shade}`, "aria-hidden": "true" });

export const signed = (shade, ...text) => element("p", { class: "signed" }, sign(shade), element("span", {}, ...text));

/** A drop-down list of [value, words] pairs. */
export function options(pairs, chosen) {
  return pairs.map(([value, words]) => element("option", { value, selected: value === chosen }, words));
}

/** A guard for answers that may come out of order. Each call returns a test: is that call still the latest? */
export function turns() {
  let latest = 0;
  return () => {
    const turn = ++latest;
    return () => turn === latest;
  };
}
