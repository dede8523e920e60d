// SPDX-License-Identifier: MIT
// Chooses, makes, renames and deletes presets.
/* exported presetChips, presetsCard */
"use strict";

const PRESET_LIMITS = { count: 8, nameBytes: 31 };

/** @param {Headset} headset */
const presetNames = (headset) => headset.controls[PRESET]?.choices ?? [];

/** @param {Ui} ui @param {string} page */
function presetChips(ui, page) {
  const chips = presetNames(ui.headset).map((name, index) => {
    const choose = () => ui.changes.make({ label: "Preset", controls: { [PRESET]: name } });
    const { node, show } = chip(`${page}:preset:${index}`, name, choose);
    ui.watch(() => show(ui.headset.values[PRESET] === name));
    return node;
  });
  const group = { class: "chips", role: "group", "aria-label": "Preset" };
  return chips.length ? el("div", group, ...chips) : null;
}

/** The daemon would take a name that is in use as the order to replace that preset. */
function findNameFault(/** @type {string} */ name, /** @type {string[]} */ taken) {
  const plain = (/** @type {string} */ text) => text.toLowerCase().replace(/[-_ ]/g, "");
  if (!name) return "Give it a name.";
  if (new TextEncoder().encode(name).length > PRESET_LIMITS.nameBytes) return "Use a shorter name.";
  return taken.some((other) => plain(other) === plain(name)) ? "That name is in use." : "";
}

/** @param {Ui} ui */
function presetActions({ headset, changes }) {
  const chosen = () => String(headset.values[PRESET]);
  const settings = () => headset.setting("presets", chosen());

  async function create() {
    // One preset is always chosen, so the first comes with another that keeps the present sound.
    const names = presetNames(headset);
    const taken = names.length ? names : ["Standard"];
    const words = { title: "New preset", yes: "Create", label: "Name", text: "" };
    const name = await askForText(words, (text) => findNameFault(text, taken));
    if (name === null) return;
    const set = {
      ...(names.length ? {} : { "presets.Standard": {} }),
      [`presets.${name}`]: settings() ?? {},
    };
    await changes.make({ label: "New preset", edit: { set }, controls: { [PRESET]: name } });
  }

  async function rename() {
    const old = chosen();
    const words = { title: "Rename the preset", yes: "Rename", label: "Name", text: old };
    const others = presetNames(headset).filter((other) => other !== old);
    const name = await askForText(words, (text) => findNameFault(text, others));
    if (name === null || name === old) return;
    const set = { [`presets.${old}`]: null, [`presets.${name}`]: headset.setting("presets", old) };
    await changes.make({ label: "Rename", edit: { set } });
  }

  async function remove() {
    const name = chosen();
    if (await changes.make({ label: "Delete", edit: { set: { [`presets.${name}`]: null } } }))
      notify(`Deleted “${name}”. Undo brings it back.`);
  }

  /** What the chosen preset does besides its equaliser. */
  function describe() {
    const preset = settings();
    if (!isObject(preset))
      return "A preset keeps an equaliser under a name, such as Music or Calls.";
    const { crossfeed, controls } = preset;
    const values = { "speaker.crossfeed": crossfeed, ...(isObject(controls) ? controls : {}) };
    const names = Object.entries(values).flatMap(([name, value]) =>
      value === undefined ? [] : [wordsFor(name).label.toLowerCase()],
    );
    const more = names.length ? ` Choosing it also sets: ${names.join(", ")}.` : "";
    return `Changes to the equaliser go into this preset.${more}`;
  }
  return { create, rename, remove, describe };
}

/** @param {Ui} ui */
function presetsCard(ui) {
  const chips = presetChips(ui, "sound");
  if (!ui.headset.schema) return card("Presets", chips);
  const { create, rename, remove, describe } = presetActions(ui);
  const disabled = presetNames(ui.headset).length >= PRESET_LIMITS.count;
  const hint = el("p", { class: "hint" });
  ui.watch(() => setText(hint, describe()));
  const action = (/** @type {string} */ name) => ({
    id: `preset:${name}`,
    class: "quiet",
    "aria-label": `${name} preset`,
  });
  return el(
    "section",
    { class: "card", "aria-label": "Presets" },
    el(
      "header",
      {},
      el("h2", {}, "Presets"),
      chips && button(action("Rename"), rename, "Rename"),
      chips && button(action("Delete"), remove, "Delete"),
      button({ ...action("New"), disabled }, create, icon("plus"), "New"),
    ),
    chips,
    hint,
  );
}
