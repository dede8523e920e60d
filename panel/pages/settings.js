// SPDX-License-Identifier: MIT
// The pages for the sound, the microphone and the device. Their rows are whatever controls and keys
// the headset has, each in the place that words.js gives it.
/* exported soundPage, microphonePage, devicePage */
"use strict";

/** @param {Ui} ui @param {Place} place @returns {HTMLElement[]} */
function rowsAt(ui, place) {
  const { controls } = ui.headset;
  const belongs = (/** @type {string} */ name) => wordsFor(name).place === place;
  const keys = listKeys(ui.headset).filter(({ name }) => belongs(name));
  /** @param {Key} key */
  const rowsOfKey = (key) => {
    if (isSwitchKey(key)) return [featureRow(ui, key)];
    if (!key.choices.includes(true)) return [keyRow(ui, key)];
    // A switch that is on may have several kinds.
    const kinds = { ...key, choices: key.choices.filter(Boolean) };
    const kind = keyRow(ui, kinds, { label: `${wordsFor(key.name).label}: kind`, hint: "" });
    ui.watch(() => (kind.hidden = !ui.headset.setting(...key.name.split("."))));
    return [featureRow(ui, key), kind];
  };
  const others = Object.entries(controls).filter(
    ([name]) => belongs(name) && !HOME_CONTROLS.test(name) && !keys.some((k) => k.name === name),
  );
  // Switches first, and the long lists last.
  const rank = (/** @type {Key} */ key) => (key.items ? 2 : key.number ? 1 : 0);
  const ranked = place === "advanced" ? keys : keys.toSorted((a, b) => rank(a) - rank(b));
  return [
    ...others.map(([name, control]) => controlRow(ui, name, control)),
    ...ranked.flatMap(rowsOfKey),
  ];
}

/** @param {Ui} ui @param {"speaker" | "microphone"} part */
function equalizerIfOpen(ui, part) {
  const isOpen = listKeys(ui.headset).some(({ name }) => name === `${part}.parametric_eq`);
  return isOpen && equalizerCard(ui, part);
}

/** @param {Ui} ui */
function lockedNotice(ui) {
  const text =
    "This headset lets a computer change only its controls. For equalisers and other settings, " +
    'its owner can put `"remote": "settings"` in its configuration.';
  const words = el("p", {}, ...withCode(text));
  return !ui.headset.schema && el("div", { class: "notice" }, icon("lock"), words);
}

/** @param {Ui} ui @returns {Child[]} */
function soundPage(ui) {
  return [
    lockedNotice(ui),
    presetsCard(ui),
    equalizerIfOpen(ui, "speaker"),
    card("Effects", ...rowsAt(ui, "sound")),
  ];
}

/** @param {Ui} ui @returns {Child[]} */
function microphonePage(ui) {
  const hint = el("p", { class: "hint" }, "The meter moves while an app uses the microphone.");
  return [
    lockedNotice(ui),
    card("Your voice", meter(ui, "microphone"), hint, ...rowsAt(ui, "microphone")),
    equalizerIfOpen(ui, "microphone"),
  ];
}

/** @param {Ui} ui @returns {Child[]} */
function devicePage(ui) {
  const advanced = rowsAt(ui, "advanced");
  const summary = el("summary", {}, el("h2", {}, "Advanced"));
  return [
    lockedNotice(ui),
    card("Names", ...rowsAt(ui, "names")),
    card("General", ...rowsAt(ui, "general")),
    advanced.length > 0 && el("details", { class: "card", id: "advanced" }, summary, ...advanced),
  ];
}
