// A workbook's verdict and coverage, in the list and at the head of its own screen.

import { element, quiet, sign } from "./dom.js";
import { count, figure } from "./words.js";

// Each state of a computed cell: its name in the summary, its style in sheet.css, and its words.
const STATES = [
  ["by_method", "method", "against a method"],
  ["by_consistency", "consistency", "for consistency only"],
  ["unchecked", "unchecked", "not checked"],
];

const counted = (shade, words) => element("span", {}, sign(shade), words);

export function verdict({ problem, counts, coverage, findings }) {
  const { error = 0, warning = 0, design = 0 } = counts;
  // A green tick is kept for a workbook in which everything was recomputed.
  const isWhole = coverage.by_method === coverage.computed && !findings.some((finding) => finding.is_gap);
  const clean = counted(isWhole ? "clean" : "info", "No errors found");
  return element(
    "div",
    { class: "counts" },
    problem && counted("unchecked", "Not audited"),
    error > 0 ? counted("error", count(error, "error")) : !problem && clean,
    warning > 0 && counted("warning", count(warning, "warning")),
    design > 0 && counted("design", `${count(design, "design check")} not met`),
  );
}

function meter(coverage) {
  const parts = STATES.filter(([name]) => coverage[name]).map(([name, style]) => {
    const part = element("span", { class: style });
    part.style.flexGrow = coverage[name];
    return part;
  });
  return element("div", { class: "meter", "aria-hidden": "true" }, parts);
}

export function coverageInFull(coverage) {
  const parts = STATES.map(([name, style, words]) => counted(style, `${figure(coverage[name])} ${words}`));
  const total = element("b", {}, `${count(coverage.computed, "computed cell")}:`);
  return [element("div", { class: "counts" }, total, parts), meter(coverage)];
}

export function coverageInBrief(coverage) {
  const parts = STATES.filter(([name]) => coverage[name]).map(
    ([name, , words]) => `${figure(coverage[name])} ${words}`,
  );
  return parts.length ? [meter(coverage), element("small", {}, parts.join(", "))] : quiet("None");
}

/** What the verdict must not be read without. */
export function caution({ problem, tables, coverage }) {
  if (problem) return problem;
  if (coverage.by_method) return null;
  const why = tables.length ? "Nothing was recomputed by a method" : "No table of a known kind was found";
  return `${why}, so the workbook was only checked against itself. A wrong equation can pass that.`;
}
