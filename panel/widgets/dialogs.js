// SPDX-License-Identifier: MIT
// Questions to the user, and short messages.
/* exported ask, askForText, agreesToReplug, notify, tell */
"use strict";

/**
 * @param {string} title @param {string} yes The words on the button that agrees.
 * @param {...Child} body
 * @returns {Promise<boolean>}
 */
function ask(title, yes, ...body) {
  const dialog = el("dialog", { "aria-labelledby": "question", "aria-describedby": "details" });
  const cancel = button({}, () => dialog.close(), "Cancel");
  const agree = el("button", { class: "primary", value: "yes" }, yes);
  dialog.append(
    el(
      "form",
      { method: "dialog" },
      el("h2", { id: "question" }, title),
      el("div", { id: "details" }, ...body),
      el("div", { class: "actions" }, cancel, agree),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    }),
  );
}

/**
 * Null if the user cancels.
 * @param {{ title: string, yes: string, label: string, text: string }} words
 * @param {(text: string) => string} findFault Returns "" for a text that will do.
 */
async function askForText({ title, yes, label, text }, findFault) {
  const input = el("input", { type: "text", value: text, autocomplete: "off" });
  const check = () => input.setCustomValidity(findFault(input.value.trim()));
  input.addEventListener("input", check);
  check();
  const answer = ask(title, yes, el("label", { class: "stacked" }, label, input));
  input.select();
  return (await answer) ? input.value.trim() : null;
}

/** @param {string[]} warnings */
function agreesToReplug(warnings) {
  return ask(
    "The headset has to reconnect",
    "Change and reconnect",
    el("p", {}, "Your computer will see it go and come back, as if you had pulled the cable."),
    el("p", {}, "A call loses its sound, and you may have to choose the headset again."),
    ...warnings.map((warning) => el("p", { class: "caution" }, ...withCode(asSentence(warning)))),
  );
}

/** A confirmation goes by itself; a failure stays until the next click. @param {string} text @param {boolean} [failed] */
function notify(text, failed = false) {
  /** @type {HTMLElement} */
  const note = el(
    "div",
    { class: failed ? "note failed" : "note", role: failed && "alert" },
    el("span", {}, ...withCode(text)),
    button({ class: "quiet round", "aria-label": "Dismiss" }, () => note.remove(), icon("cross")),
  );
  byId("notes").replaceChildren(note);
  if (!failed) setTimeout(() => note.remove(), 5000);
  else byId("app").addEventListener("pointerdown", () => note.remove(), { once: true });
}

/** Says why something that the user asked for did not happen. @param {unknown} error */
function tell(error) {
  if (error instanceof Refusal)
    notify(`Nothing was changed. ${asSentence(error.message.replace(/^lines: /, ""))}`, true);
  else if (error instanceof LinkLost) notify("The headset went away before it had answered.");
  else notify(`Something went wrong: ${error}`, true);
}
