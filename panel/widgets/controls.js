// SPDX-License-Identifier: MIT
// Draws any control from what `describe` says of it.
/* exported controlRow, muteButton, slider */
"use strict";

/**
 * The knob shows what was asked for, and the coloured part how far the headset has come.
 * @param {Ui} ui @param {string} name @param {Control} control
 * @param {(value: number) => string} [describe]
 */
function slider(ui, name, control, describe = (value) => formatNumber(value, control.unit)) {
  const [min, max] = [Number(control.min), Number(control.max)];
  const input = el("input", { type: "range", id: name, min, max, step: control.step });
  const readout = el("span", { class: "readout", "aria-hidden": "true" });
  const share = (/** @type {number} */ value) => clamp((value - min) / (max - min), 0, 1);
  const origin = min === -max && !name.endsWith(".volume") ? 0 : min;
  let gesture = {};
  for (const event of ["pointerdown", "focus"]) input.addEventListener(event, () => (gesture = {}));
  input.addEventListener("input", () =>
    ui.changes.set(wordsFor(name).label, name, input.valueAsNumber, gesture),
  );
  ui.watch(() => {
    const goal = Number(ui.levels.goal(name));
    const ends = [share(origin), share(Number(ui.headset.values[name]))];
    input.valueAsNumber = goal;
    input.ariaValueText = describe(goal);
    input.style.setProperty("--from", String(Math.min(...ends)));
    input.style.setProperty("--to", String(Math.max(...ends)));
    setText(readout, describe(goal));
  });
  return { input, readout };
}

/** @param {Ui} ui @param {string} name */
function muteButton(ui, name) {
  const { label } = wordsFor(name);
  const toggle = () => ui.changes.set(label, name, !ui.levels.goal(name));
  const attributes = { id: name, class: "round mute", "aria-label": label, title: label };
  const node = button(attributes, toggle, icon("speaker"));
  ui.watch(() => {
    node.ariaPressed = String(ui.headset.values[name]);
    redrawIcon(node, ui.headset.values[name] ? "speakerOff" : "speaker");
  });
  return node;
}

/** @param {Ui} ui @param {string} name @param {Control} control */
function controlRow(ui, name, control) {
  const words = wordsFor(name);
  const change = (/** @type {Value} */ value) => ui.changes.set(words.label, name, value);
  if (control.read_only) {
    const output = el("output", { id: name, "aria-live": "off" });
    ui.watch(() => setText(output, describeValue(ui.headset.values[name], control.unit)));
    return row(name, words, output);
  }
  if (control.kind === "number") {
    const { input, readout } = slider(ui, name, control);
    return row(name, words, input, readout);
  }
  if (control.kind === "switch") {
    const field = switchField({ id: name }, change);
    ui.watch(() => field.show(Boolean(ui.headset.values[name])));
    return row(name, words, field.node);
  }
  const choices = control.choices ?? [];
  const field = choiceField(
    { id: name },
    choices.map((choice) => [choice, choice]),
    change,
  );
  ui.watch(() => field.show(String(ui.headset.values[name])));
  return row(name, words, field.node);
}

/** @param {Value | undefined} value @param {string | null} unit */
function describeValue(value, unit) {
  if (typeof value === "boolean") return value ? "Yes" : "No";
  return typeof value === "number" ? formatNumber(value, unit) : (value ?? "");
}
