// SPDX-License-Identifier: MIT
// An equaliser's filters as numbers to type.
/* exported equalizerTable */
"use strict";

/** @type {[Ear, string][]} */
const EAR_CHOICES = [
  ["all", "Both"],
  ["left", "Left"],
  ["right", "Right"],
];

/** @param {EqualizerDraft} draft @param {number} index @param {boolean} hasEars */
function filterRow(draft, index, hasEars) {
  const name = `Point ${index + 1}`;
  const change = (/** @type {Partial<Filter>} */ part) => draft.changeFilter(index, part);
  const type = choiceField(
    { "aria-label": `${name} shape` },
    Object.entries(FILTER_TYPES).map(([type, { label }]) => [type, label]),
    (type) => {
      const gain_db = draft.equalizer.filters[index]?.gain_db ?? 0;
      return change({ type, gain_db: FILTER_TYPES[type]?.hasGain ? gain_db : null });
    },
  );
  const frequency = numberField(
    {},
    { label: `${name} frequency`, unit: "Hz", min: 1, max: 96000, step: 10 },
    (frequency_hz) => change({ frequency_hz }),
  );
  const gain = numberField(
    {},
    { label: `${name} gain`, unit: "dB", min: -40, max: 40, step: 0.5 },
    (gain_db) => change({ gain_db }),
  );
  const q = numberField(
    {},
    { label: `${name} sharpness`, unit: "Q", min: 0.01, max: 100, step: 0.1 },
    (q) => change({ q }),
  );
  const ear = choiceField({ "aria-label": `${name} ear` }, EAR_CHOICES, (channel) =>
    change({ channel }),
  );
  const remove = button(
    { class: "quiet round", "aria-label": `Remove point ${index + 1}` },
    () => draft.removeFilter(index),
    icon("cross"),
  );
  const fields = [type, frequency, gain, q, ...(hasEars ? [ear] : [])];
  const badge = el("span", { class: "badge", "aria-hidden": "true" }, String(index + 1));
  const node = el("li", {}, badge, ...fields.map((field) => field.node), remove);
  node.addEventListener("focusin", () => draft.select(index));

  /** @param {Filter} filter */
  function show(filter) {
    node.className = `${filter.channel}${index === draft.selected ? " selected" : ""}`;
    type.show(filter.type);
    frequency.show(filter.frequency_hz);
    gain.show(filter.gain_db);
    q.show(FILTER_TYPES[filter.type]?.lacksQ ? null : filter.q);
    ear.show(filter.channel);
  }
  return { node, show };
}

/** @param {EqualizerDraft} draft @param {boolean} hasEars */
function equalizerTable(draft, hasEars) {
  const titles = ["", "Shape", "Frequency", "Gain", "Sharpness", ...(hasEars ? ["Ear"] : [])];
  const heading = el("div", { "aria-hidden": "true" }, ...titles.map((t) => el("span", {}, t)));
  const list = el("ol", { "aria-label": "Points", tabindex: -1 });
  /** @type {ReturnType<typeof filterRow>[]} */
  const rows = [];

  function draw() {
    const { filters } = draft.equalizer;
    for (const { node } of rows.splice(filters.length)) {
      if (node.contains(document.activeElement)) list.focus();
      node.remove();
    }
    for (const [index, filter] of filters.entries()) {
      const row = (rows[index] ??= filterRow(draft, index, hasEars));
      if (!row.node.parentNode) list.append(row.node);
      row.show(filter);
    }
  }
  return { node: el("div", { class: hasEars ? "filters ears" : "filters" }, heading, list), draw };
}
