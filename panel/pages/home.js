// SPDX-License-Identifier: MIT
// What a person wants in a call: the mute, the volumes, and the balance of game and chat.
/* exported homePage, microphoneState, HOME_CONTROLS */
"use strict";

const HOME_CONTROLS = /^((speaker|microphone|sidetone|chat)\.(volume|mute)|chat\.mix)$/;

/** @param {Headset} headset */
function microphoneState({ status, values }) {
  if (status?.live) return { kind: "live", title: "Live", detail: "Others can hear you." };
  if (values[MICROPHONE_MUTE])
    return { kind: "muted", title: "Muted", detail: "Nobody can hear you." };
  if (status?.call?.muted || status?.microphone?.muted)
    return { kind: "muted", title: "Muted", detail: "Unmute in your call app, or on the headset." };
  return { kind: "idle", title: "Ready", detail: "No app is using the microphone." };
}

/** @param {Ui} ui */
function microphoneCard(ui) {
  const { headset } = ui;
  const [title, detail, verb] = [el("h2"), el("p"), el("span")];
  const isMuted = () => microphoneState(headset).kind === "muted";

  async function toggle() {
    const opens = isMuted();
    await ui.changes.set("Mute", MICROPHONE_MUTE, !opens);
    await headset.readStatus();
    if (!opens || !isMuted()) return;
    if (headset.values[MICROPHONE_MUTE]) notify("A switch on the headset keeps it muted.", true);
    else notify("Your call app keeps it muted. Unmute there, or on the headset.", true);
  }

  const emblem = el("div", { class: "emblem" }, icon("microphone"));
  const node = el(
    "section",
    { class: "card state", "aria-label": "Microphone" },
    emblem,
    el("div", { class: "words" }, title, detail, meter(ui, "microphone")),
    button({ id: MICROPHONE_MUTE, class: "large" }, () => toggle().catch(unlessLost), verb),
  );
  ui.watch(() => {
    const state = microphoneState(headset);
    node.dataset.state = state.kind;
    setText(title, state.title);
    setText(detail, state.detail);
    setText(verb, isMuted() ? "Unmute" : "Mute");
    redrawIcon(emblem, isMuted() ? "microphoneOff" : "microphone");
  });
  return node;
}

/**
 * @param {Ui} ui @param {string} part @param {string} title
 * @param {...Child} more What stands below the slider.
 */
function volumeTile(ui, part, title, ...more) {
  const [volume, mute] = [`${part}.volume`, `${part}.mute`];
  const control = ui.headset.controls[volume];
  const hasMute = mute in ui.headset.controls && mute !== MICROPHONE_MUTE;
  if (!control && !hasMute) return null;
  const { input, readout } = control ? slider(ui, volume, control) : {};
  input?.setAttribute("aria-label", wordsFor(volume).label);
  const node = el(
    "section",
    { class: "card tile", "aria-label": title },
    el("header", {}, el("h2", {}, title), readout),
    el("div", { class: "fields" }, hasMute && muteButton(ui, mute), input),
    ...more,
  );
  ui.watch(() => node.classList.toggle("silenced", Boolean(ui.headset.values[mute])));
  return node;
}

/** @param {Ui} ui */
function balanceTile(ui) {
  const name = "chat.mix";
  const control = ui.headset.controls[name];
  if (!control) return null;
  const { label } = wordsFor(name);
  const { input, readout } = slider(ui, name, control, (value) =>
    value ? `${Math.abs(value)} % toward ${value < 0 ? "game" : "chat"}` : "Even",
  );
  input.ariaLabel = label;
  return el(
    "section",
    { class: "card tile wide", "aria-label": "Balance" },
    el("header", {}, el("h2", {}, "Balance"), readout),
    el("div", { class: "fields" }, el("span", {}, "Game"), input, el("span", {}, "Chat")),
  );
}

/** @param {Ui} ui @returns {Child[]} */
function homePage(ui) {
  const { controls } = ui.headset;
  const hint = (/** @type {string} */ text) => el("p", { class: "hint" }, text);
  return [
    MICROPHONE_MUTE in controls && microphoneCard(ui),
    el(
      "div",
      { class: "tiles" },
      volumeTile(ui, "speaker", "chat.mix" in controls ? "Game" : "Volume", meter(ui, "speaker")),
      volumeTile(ui, "chat", "Chat", meter(ui, "chat")),
      balanceTile(ui),
      volumeTile(ui, "microphone", "Microphone level", hint("How loud the others hear you.")),
      volumeTile(ui, "sidetone", "Hear yourself", hint("Your own voice in your ears.")),
    ),
    card("Presets", presetChips(ui, "home")),
  ];
}
