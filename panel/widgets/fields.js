// SPDX-License-Identifier: MIT
// The plain parts of a form. Each asks for a change, and shows only what it is then told.
/* exported row, switchField, choiceField, numberField, textField, chip */
"use strict";

/**
 * A label and a hint on the left, and the fields on the right. `id` is that of the first field.
 * @param {string} id @param {{ label: string, hint?: string }} words @param {...Child} fields
 */
function row(id, { label, hint }, ...fields) {
  const element = el(
    "div",
    { class: "row" },
    el(
      "div",
      { class: "words" },
      el("label", { for: id, id: `${id}:label` }, label),
      hint && el("p", { class: "hint", id: `${id}:hint` }, hint),
    ),
    el("div", { class: "fields" }, ...fields),
  );
  if (hint)
    element.querySelector(`#${CSS.escape(id)}`)?.setAttribute("aria-describedby", `${id}:hint`);
  return element;
}

/** @param {Attributes} attributes @param {(on: boolean) => unknown} change */
function switchField(attributes, change) {
  const node = button({ class: "switch", role: "switch", ...attributes }, () =>
    change(node.ariaChecked !== "true"),
  );
  return { node, show: (/** @type {boolean} */ on) => (node.ariaChecked = String(on)) };
}

/** One of a row of buttons that stay pressed. @param {string} id @param {string} label @param {() => unknown} act */
function chip(id, label, act) {
  const node = button({ class: "chip", id }, act, label);
  return { node, show: (/** @type {boolean} */ on) => (node.ariaPressed = String(on)) };
}

/**
 * @template T
 * @param {Attributes} attributes @param {[T, string][]} choices Each with its label.
 * @param {(choice: T) => unknown} change
 */
function choiceField(attributes, choices, change) {
  const node = el("select", attributes, ...choices.map(([, label]) => el("option", {}, label)));
  let isAsking = false;
  let shown = -1;
  node.addEventListener("change", async () => {
    const choice = choices[node.selectedIndex];
    isAsking = true;
    if (choice) await change(choice[0]);
    isAsking = false;
    node.selectedIndex = shown;
  });
  /** @param {T} value */
  function show(value) {
    const index = choices.findIndex(([choice]) => choice === value);
    // Setting it again would disturb a list that is open.
    if (!isAsking && (index !== shown || index < 0)) node.selectedIndex = index;
    shown = index;
  }
  return { node, show };
}

/**
 * It takes effect with Enter or when it is left, and is not overwritten while someone types.
 * @param {Attributes} attributes @param {(text: string) => unknown} change
 */
function textField(attributes, change) {
  const node = el("input", { type: "text", autocomplete: "off", ...attributes });
  let isTyping = false;
  let shown = "";
  const giveUp = () => {
    isTyping = false;
    node.value = shown;
  };
  node.addEventListener("input", () => (isTyping = true));
  node.addEventListener("keydown", ({ key }) => key === "Escape" && giveUp());
  node.addEventListener("blur", () => node.value === shown && giveUp());
  node.addEventListener("change", async () => {
    const typed = node.value;
    await change(typed.trim());
    if (node.value === typed) giveUp();
  });
  /** @param {string} text */
  function show(text) {
    shown = text;
    if (!isTyping && node.value !== text) node.value = text;
  }
  return { node, show };
}

/**
 * It takes a decimal comma as well as a point, and the arrow keys move it by `step`.
 * @param {Attributes} attributes
 * @param {{ label: string, unit: string, min: number, max: number, step: number }} range
 * @param {(number: number) => unknown} change
 */
function numberField(attributes, { label, unit, min, max, step }, change) {
  const more = { "aria-label": unit ? `${label}, in ${unit}` : label, inputmode: "decimal" };
  const field = textField({ ...more, ...attributes }, (text) => {
    const number = Number(text.replace("−", "-").replace(",", ".") || NaN);
    if (/^[1-9]\d?[.,]\d{3}$/.test(text) && max >= 1000)
      return notify(`${label}: ${text} could be read in two ways. Leave out the separator.`, true);
    if (number >= min && number <= max) return change(number);
    const [from, to] = [formatNumber(min, unit), formatNumber(max, unit)];
    return notify(`${label} takes a number from ${from} to ${to}.`, true);
  });
  let shown = min;
  field.node.addEventListener("keydown", (event) => {
    const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!direction) return;
    event.preventDefault();
    change(clamp(Number((shown + direction * step).toFixed(4)), min, max));
  });
  /** @param {number | null} number */
  function show(number) {
    shown = number ?? min;
    field.node.disabled = number === null;
    field.show(number === null ? "" : String(number));
  }
  const suffix = el("span", { "aria-hidden": "true" }, unit);
  return { node: el("span", { class: "number" }, field.node, suffix), show };
}
