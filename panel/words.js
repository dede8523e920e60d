// SPDX-License-Identifier: MIT
// Everyday words for the headset's controls and keys, and the place of each on the page. One that
// is not listed still appears: beside its part, under its own name, with the daemon's description.
/* exported wordsFor, choiceLabel, formatNumber, unitOfKey, asSentence */
"use strict";

/**
 * @typedef {"sound" | "microphone" | "names" | "general" | "advanced" | "nowhere"} Place
 * @typedef {object} Words
 * @property {string} label
 * @property {string} [hint]
 * @property {Place} [place]
 * @property {Record<string, string>} [choices]
 * @property {number} [suggested] The number to begin with, for a key that also takes words.
 * @property {boolean} [delays] Its key adds delay, or channels, even while its control is off.
 */

/** @type {Record<string, string>} */
const PARTS = { speaker: "Sound", microphone: "Microphone", chat: "Chat", auxiliary: "Line input" };

/** @type {Record<string, Words>} By the whole name, or by what follows the part's. */
const WORDS = {
  "speaker.volume": { label: "Volume" },
  "speaker.mute": { label: "Mute the sound" },
  "speaker.preset": { label: "Preset", place: "nowhere" },
  "speaker.mono": { label: "Mono", hint: "Both ears get everything. For listening with one ear." },
  "speaker.crossfeed": {
    label: "Crossfeed",
    hint: "Each ear hears a little of the other side, as it would from loudspeakers.",
  },
  "speaker.virtual_surround": {
    label: "Virtual surround",
    hint: "Your computer sees 7.1, and you hear each channel from its direction.",
    delays: true,
  },
  "speaker.name": { label: "Name of the output", hint: "", place: "advanced" },
  "microphone.volume": { label: "Microphone level" },
  "microphone.name": { label: "Name of the microphone", hint: "", place: "advanced" },
  "microphone.input": { label: "Which microphone" },
  "microphone.direction": { label: "Direction of the talker" },
  "microphone.noise_suppression": {
    label: "Noise suppression",
    hint: "Lowers the noise around your voice.",
    choices: { true: "Steady noise, such as a fan’s", neural: "Typing too (neural)" },
    delays: true,
  },
  "microphone.echo_cancellation": {
    label: "Echo cancellation",
    hint: "Keeps the others from hearing themselves through your loudspeaker.",
    delays: true,
  },
  "microphone.compressor": {
    label: "Compressor",
    hint: "Turns loud speech down, so that your voice is more even.",
  },
  "microphone.high_pass_hz": {
    label: "Rumble filter",
    hint: "Cuts what is below this pitch, such as knocks on the desk.",
    suggested: 80,
  },
  "microphone.gate_db": {
    label: "Noise gate",
    hint: "Sends silence while the sound stays below this level.",
    suggested: -55,
  },
  "microphone.echo_tail_ms": {
    label: "Longest echo",
    hint: "Only the lighter voice processing uses it.",
    place: "advanced",
  },
  "microphone.voice_library": {
    label: "Voice processing",
    hint: "What removes echo and noise.",
    place: "advanced",
    choices: { webrtc: "Best (WebRTC)", speex: "Lighter (Speex)" },
  },
  "chat.volume": { label: "Chat volume" },
  "chat.mute": { label: "Mute the chat" },
  "chat.mix": { label: "Game and chat balance" },
  "chat.name": { label: "Name of the chat output", hint: "", place: "advanced" },
  sidetone: { label: "Hear yourself", hint: "Your own voice in your ears, as on a telephone." },
  "sidetone.volume": { label: "Your own voice" },
  "sidetone.mute": { label: "Mute your own voice" },
  "sidetone.always": { label: "Hear yourself outside calls too", hint: "" },
  "auxiliary.volume": { label: "Line input" },
  "auxiliary.mute": { label: "Mute the line input" },
  "buttons.cues": {
    label: "Button sounds",
    hint: "A short note in your ears when a button mutes, unmutes or changes the preset.",
  },
  "device.product": { label: "Name", hint: "As your computer lists it.", place: "names" },
  "device.manufacturer": { label: "Maker", hint: "", place: "names" },
  class: {
    label: "USB audio version",
    hint: "Version 1 works with the most computers, phones and consoles.",
    choices: { uac1: "Version 1", uac2: "Version 2", uac3: "Version 3" },
  },
  latency: {
    label: "Delay",
    hint: "Choose a longer one if the sound crackles.",
    choices: { minimum: "Shortest", low: "Short", normal: "Normal", safe: "Long" },
    suggested: 8,
  },
  presets: { label: "Presets", place: "nowhere" },

  bass: { label: "Bass" },
  mid: { label: "Middle" },
  treble: { label: "Treble" },
  equalizer: { label: "Ten bands" },
  agc: { label: "Automatic level", hint: "Evens out loud and quiet passages." },
  delay: { label: "Added delay", hint: "Holds the sound back, to match a slow picture." },
  "bass-boost": { label: "Bass boost" },
  loudness: { label: "Loudness", hint: "Keeps the sound full at low volumes." },
  jack: { label: "Plugged in" },
  effects: { label: "More controls", hint: "Each adds a slider or a switch here." },
  parametric_eq: { label: "Equaliser", place: "nowhere" },
  eq_bypass: { label: "Equaliser", place: "nowhere" },
  rates: {
    label: "$part sample rates",
    hint: "Those on offer to the computer.",
    place: "advanced",
  },
  channel_names: { label: "$part channel names", hint: "With commas between.", place: "advanced" },
};

/** @type {Record<string, string>} */
const KEY_UNITS = { db: "dB", hz: "Hz", ms: "ms" };

/** @template T @param {Record<string, T> | undefined} table @param {string} name */
const lookUp = (table, name) => (table && Object.hasOwn(table, name) ? table[name] : undefined);

/** "compressor.threshold_db" becomes "Compressor threshold". @param {string} name */
function spellOut(name) {
  const text = name.replace(/_(db|hz|ms)$/, "").replace(/[._-]/g, " ");
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** @param {string} name Of a control or a key. @returns {Words & { place: Place }} */
function wordsFor(name) {
  const [part = "", ...rest] = name.split(".");
  const isOfEars = ["speaker", "chat", "auxiliary"].includes(part);
  const isOfVoice = ["microphone", "sidetone"].includes(part);
  const band = /^equalizer\.(\d+)(k?)$/.exec(rest.join("."));
  const own = ["speaker", "microphone"].includes(part) ? rest.join(".") : name;
  const words = lookUp(WORDS, name) ??
    lookUp(WORDS, rest.join(".")) ?? { label: band ? `${band[1]} ${band[2]}Hz` : spellOut(own) };
  return {
    place: isOfEars ? "sound" : isOfVoice ? "microphone" : "general",
    ...words,
    label: words.label.replace("$part", lookUp(PARTS, part) ?? spellOut(part)),
  };
}

/** One of the words that a key takes. @param {string} key @param {Value} choice */
function choiceLabel(key, choice) {
  if (typeof choice === "boolean")
    return lookUp(wordsFor(key).choices, String(choice)) ?? (choice ? "On" : "Off");
  if (typeof choice === "number")
    return key.endsWith(".rates") ? formatNumber(choice / 1000, "kHz") : String(choice);
  if (choice === "auto") return "Automatic";
  const effect = key.endsWith(".effects") ? lookUp(WORDS, choice)?.label : undefined;
  return lookUp(wordsFor(key).choices, choice) ?? effect ?? spellOut(choice);
}

/** @param {string} key */
function unitOfKey(key) {
  return key === "latency" ? "ms" : (lookUp(KEY_UNITS, key.split("_").at(-1) ?? "") ?? "");
}

/** @param {number} number @param {string | null} unit */
function formatNumber(number, unit) {
  const sign = number < 0 ? "−" : number > 0 && unit === "dB" ? "+" : "";
  const digits = String(Number(Math.abs(number).toFixed(2)));
  return sign + digits + (unit === "degrees" ? "°" : unit ? `\u00a0${unit}` : "");
}

/** The daemon's messages are written for a log. A name at the start keeps its case. @param {string} text */
function asSentence(text) {
  const begun = text.replace(/^[a-z]+ /, (word) => word.charAt(0).toUpperCase() + word.slice(1));
  return /[.?!`"]$/.test(begun) ? begun : `${begun}.`;
}
