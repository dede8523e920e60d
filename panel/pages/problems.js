// SPDX-License-Identifier: MIT
// Shows the headset's problems above every page.
/* exported showProblems */
"use strict";

/**
 * A problem is a cause and, after the first semicolon outside brackets, its fix. Causes with the
 * same fix share an item.
 * @param {string[]} problems
 */
function problemItems(problems) {
  /** @type {Map<string, Set<string>>} */
  const causesByFix = new Map();
  for (const text of problems) {
    const [, cause = text, fix = ""] = /^((?:[^;(]|\([^)]*\))*); (.*)$/s.exec(text) ?? [];
    causesByFix.set(fix, (causesByFix.get(fix) ?? new Set()).add(cause));
  }
  const sentence = (/** @type {string} */ text) => withCode(asSentence(text));
  return [...causesByFix].map(([fix, causes]) =>
    el(
      "li",
      {},
      ...[...causes].map((cause) => el("p", {}, el("b", {}, ...sentence(cause)))),
      fix && el("p", {}, ...sentence(fix)),
    ),
  );
}

/** @param {HTMLElement} place @param {string[]} problems */
function showProblems(place, problems) {
  const shown = JSON.stringify(problems);
  if (place.dataset.shown === shown) return;
  place.dataset.shown = shown;
  const items = problemItems(problems);
  // One fault often brings others, and they should not push the mute button out of sight.
  const folded = items.splice(1);
  const more = el(
    "details",
    { open: Boolean(place.querySelector("[open]")) },
    el("summary", {}, folded.length > 1 ? `${folded.length} more problems` : "One more problem"),
    el("ul", {}, ...folded),
  );
  const first = el("ul", { "aria-label": "Problems" }, ...items);
  const words = el("div", {}, first, folded.length > 0 && more);
  const notice = el("div", { class: "notice problem" }, icon("warning"), words);
  place.replaceChildren(...(problems.length ? [notice] : []));
}
