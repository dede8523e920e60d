// SPDX-License-Identifier: MIT
// Makes elements. Strings always become text nodes, so nothing from a device can be markup.
/* exported el, svg, byId, button, card, setText, setAttributes, withCode, clamp */
"use strict";

/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {Record<string, string | number | boolean | null | undefined>} Attributes */

/** False, null and undefined remove one. @param {Element} element @param {Attributes} attributes */
function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === false || value === null || value === undefined) element.removeAttribute(name);
    else element.setAttribute(name, value === true ? "" : String(value));
  }
}

/** @template {Element} E @param {E} element @param {Attributes} attributes @param {Child[]} children */
function fill(element, attributes, children) {
  setAttributes(element, attributes);
  for (const child of children) if (child) element.append(child);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Attributes} [attributes] @param {...Child} children
 */
function el(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag @param {Attributes} [attributes] @param {...Child} children
 */
function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} id */
function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`index.html has no #${id}`);
  return element;
}

/** @param {Attributes} attributes @param {() => unknown} act @param {...Child} children */
function button(attributes, act, ...children) {
  const element = el("button", { type: "button", ...attributes }, ...children);
  element.addEventListener("click", () => act());
  return element;
}

/** Null if it would be empty. @param {string} title @param {...Child} children */
function card(title, ...children) {
  if (!children.some(Boolean)) return null;
  return el("section", { class: "card", "aria-label": title }, el("h2", {}, title), ...children);
}

/** Only if it differs, or a screen reader would say it again. @param {Node} node @param {string} text */
function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** The daemon's sentences have commands between backticks. @param {string} text */
function withCode(text) {
  return text.split(/`([^`]*)`/).map((piece, index) => (index % 2 ? el("code", {}, piece) : piece));
}

/** @param {number} value @param {number} min @param {number} max */
const clamp = (value, min, max) => Math.min(Math.max(value, min), max);
