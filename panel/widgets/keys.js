// SPDX-License-Identifier: MIT
// Draws any key of the configuration from the daemon's JSON Schema.
/* exported listKeys, keyRow, featureRow, isSwitchKey */
"use strict";

/**
 * All the forms that a key's value may have.
 * @typedef {object} Key
 * @property {string} name With dots.
 * @property {string | undefined} description
 * @property {Value[]} choices
 * @property {Schema | undefined} number
 * @property {Schema | undefined} items Of a list.
 * @property {boolean} isText
 */

const USUAL_RATES_HZ = [8000, 16000, 24000, 32000, 44100, 48000, 88200, 96000, 176400, 192000];

/** @param {Schema} schema @returns {Schema[]} */
const formsOf = (schema) => schema.anyOf?.flatMap(formsOf) ?? [schema];

/** @param {Schema} form @returns {Value[]} */
function choicesOf(form) {
  if (form.type === "boolean") return [false, true];
  return form.enum ?? (form.const === undefined ? [] : [form.const]);
}

/**
 * The keys that may be edited, but for those inside a part that the headset lacks.
 * @param {Headset} headset @param {Schema | null} [schema] @param {string[]} [path]
 * @returns {Key[]}
 */
function listKeys(headset, schema = headset.schema, path = []) {
  const forms = schema ? formsOf(schema) : [];
  const key = {
    name: path.join("."),
    description: schema?.description,
    choices: [...new Set(forms.flatMap(choicesOf))],
    number: forms.find(({ type }) => type === "number" || type === "integer"),
    items: forms.find(({ type }) => type === "array")?.items,
    isText: forms.some(({ type }) => type === "string"),
  };
  const hasValue = key.choices.length > 1 || key.number || key.items || key.isText;
  const members = isObject(headset.setting(...path))
    ? Object.entries(forms.find((form) => form.properties)?.properties ?? {})
    : [];
  return [
    ...(hasValue ? [key] : []),
    ...members.flatMap(([name, member]) => listKeys(headset, member, [...path, name])),
  ];
}

/** A text beside true and false is a file's name, which a host may not give. @param {Key} key */
function isSwitchKey({ choices, number, items }) {
  return !number && !items && choices.length === 2 && choices.every((c) => typeof c === "boolean");
}

/** @param {Ui} ui @param {Key} key */
function bindKey(ui, { name, description }) {
  const words = { hint: description, ...wordsFor(name) };
  return {
    words,
    id: `key:${name}`,
    /** A part that is there reads as its settings, and a key that nobody gave as null. */
    read() {
      const value = ui.headset.setting(...name.split("."));
      return isObject(value) ? true : (value ?? false);
    },
    /** @param {Json} value */
    write: (value) => ui.changes.make({ label: words.label, edit: { set: { [name]: value } } }),
  };
}

/**
 * One switch for a key that adds a control of the same name, and for that control.
 * @param {Ui} ui @param {Key} key One that takes true and false.
 */
function featureRow(ui, key) {
  const { name } = key;
  const { words, read } = bindKey(ui, key);
  const field = switchField({ id: name }, (on) => {
    const hasControl = name in ui.headset.controls;
    const change = { label: words.label, controls: { [name]: on } };
    if (!hasControl || (on && words.delays && !read()))
      return ui.changes.make({ ...change, edit: { set: { [name]: on } } });
    if (!on && words.delays && ui.headset.edits[name] === true)
      return ui.changes.make({ ...change, edit: { unset: [name] } });
    return ui.changes.set(words.label, name, on);
  });
  ui.watch(() => field.show(Boolean(ui.headset.values[name] ?? read())));
  return row(name, words, field.node);
}

/** @param {Ui} ui @param {Key} key @param {Partial<Words>} [otherWords] */
function keyRow(ui, key, otherWords) {
  const bound = bindKey(ui, key);
  const { id, read, write } = bound;
  const words = { ...bound.words, ...otherWords };
  if (key.items && key.items.type !== "string") return listRow(ui, key, key.items);
  if (key.items || (key.isText && !key.choices.length)) {
    const split = (/** @type {string} */ text) => text.split(",").map((item) => item.trim());
    const field = textField({ id }, (text) => write(!text ? null : key.items ? split(text) : text));
    ui.watch(() => field.show([read() || ""].flat().join(", ")));
    return row(id, words, field.node);
  }

  const { minimum: min = -Infinity, maximum: max = Infinity } = key.number ?? {};
  const range = { label: words.label, unit: unitOfKey(key.name), min, max, step: 1 };
  const number = key.number && numberField(key.choices.length ? {} : { id }, range, write);
  const custom = words.suggested ?? clamp(Math.round((min + max) / 2) || 0, min, max);
  /** @type {[Json, string][]} */
  const choices = key.choices.map((choice) => [choice, choiceLabel(key.name, choice)]);
  if (number) choices.push([custom, "Custom"]);
  const choice = key.choices.length > 0 && choiceField({ id }, choices, write);
  ui.watch(() => {
    const value = read();
    const isNumber = typeof value === "number" && !key.choices.includes(value);
    if (choice) choice.show(isNumber ? custom : value);
    if (number) number.node.hidden = !isNumber && Boolean(choice);
    if (number && isNumber) number.show(value);
  });
  return row(id, words, number?.node, choice && choice.node);
}

/** Any of a set of words or numbers. @param {Ui} ui @param {Key} key @param {Schema} items */
function listRow(ui, key, items) {
  const { words, id, read, write } = bindKey(ui, key);
  const chosen = () => /** @type {Value[]} */ ([read() || []].flat());
  const usual = key.name.endsWith(".rates") ? USUAL_RATES_HZ : [];
  const offered = items.enum ?? [...new Set([...usual, ...chosen()])].sort((a, b) => +a - +b);
  const chips = offered.map((item) => {
    const { node, show } = chip(`${id}:${item}`, choiceLabel(key.name, item), () => {
      const others = chosen().filter((other) => other !== item);
      return write(chosen().includes(item) ? others : [...others, item]);
    });
    ui.watch(() => show(chosen().includes(item)));
    return node;
  });
  const group = { id, class: "chips", role: "group", "aria-labelledby": `${id}:label` };
  const element = row(id, words, el("div", group, ...chips));
  element.classList.add("tall");
  return element;
}
