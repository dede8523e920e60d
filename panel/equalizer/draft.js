// SPDX-License-Identifier: MIT
// An equaliser while it is edited. It is ahead of the headset's for as long as a point is dragged,
// and otherwise follows it.
/* exported EqualizerDraft */
"use strict";

const MICROPHONE_BOOST_DB = 12;
const FILTERS_FOR_EACH_EAR = 64;

/** @returns {Equalizer} */
const flatEqualizer = () => ({ preamp_db: { all: 0, left: 0, right: 0 }, filters: [] });

class EqualizerDraft {
  equalizer = flatEqualizer();
  rate = 48000;
  /** The index of the filter that was touched last. */
  selected = -1;
  /** Nothing may be edited before this, or the headset's equaliser would be lost. */
  isLoaded = false;
  onChange = () => {};

  #ui;
  #part;
  /** The key and the lines that `equalizer` was read from. */
  #source = "";
  /** Where it is written to. A dial may choose another preset in the middle of a drag. */
  #key = "";
  #isHeld = false;
  #isSending = false;
  /** @type {{ key: string, lines: string[], gesture: Gesture } | null} */
  #unsent = null;

  /** @param {Ui} ui @param {"speaker" | "microphone"} part */
  constructor(ui, part) {
    this.#ui = ui;
    this.#part = part;
  }

  /** The ears' equaliser belongs to the preset that is chosen, if there is one. */
  get #owner() {
    const preset = this.#part === "speaker" && this.#ui.headset.values[PRESET];
    return typeof preset === "string" ? ["presets", preset] : [this.#part];
  }

  /** Whether the headset itself lowers the whole by the highest boost. */
  get makesRoom() {
    return this.#ui.headset.setting(this.#part, "eq_headroom") === true;
  }

  /** The names of the convolution's files on the headset, which the curve does not show. */
  get filterFiles() {
    const { headset } = this.#ui;
    const own = headset.setting(...this.#owner, "convolution");
    const key = own ?? headset.setting(this.#part, "convolution");
    const paths = [key, ...Object.values(this.equalizer.files ?? {})];
    return paths.flatMap((path) => (typeof path === "string" ? path.split("/").slice(-1) : []));
  }

  get isFull() {
    const count = (/** @type {Ear} */ other) =>
      this.equalizer.filters.filter(({ channel }) => channel !== other).length;
    return Math.max(count("left"), count("right")) >= FILTERS_FOR_EACH_EAR;
  }

  /** Takes over the headset's equaliser, if that has changed and no edit of ours is under way. */
  async follow() {
    const { headset } = this.#ui;
    const own = headset.setting(...this.#owner, "parametric_eq");
    const lines = own ?? headset.setting(this.#part, "parametric_eq") ?? [];
    const key = [...this.#owner, "parametric_eq"].join(".");
    const source = JSON.stringify([key, lines]);
    if (source === this.#source || this.#isHeld || this.#isSending) return;
    this.#source = source;
    const { equalizer } = await headset.request("equalizer", { lines });
    if (source !== this.#source) return;
    this.#key = key;
    this.rate = equalizer.rate;
    this.isLoaded = true;
    this.#show(equalizer);
  }

  /** @param {boolean} isHeld Whether the pointer has a point. */
  hold(isHeld) {
    this.#isHeld = isHeld;
    if (!isHeld) this.#ui.headset.onChange();
  }

  /** @param {number} index */
  select(index) {
    this.selected = index;
    this.onChange();
  }

  /** @param {number} index @param {Partial<Filter>} change @param {Gesture} [gesture] */
  changeFilter(index, change, gesture) {
    const filters = this.equalizer.filters.map((f, i) => (i === index ? { ...f, ...change } : f));
    return this.replace({ ...this.equalizer, filters }, gesture);
  }

  /** @param {number} frequency_hz @param {number} gain_db */
  addFilter(frequency_hz, gain_db) {
    /** @type {Filter} */
    const filter = { type: "PK", channel: "all", frequency_hz, gain_db, q: 1 };
    this.selected = this.equalizer.filters.length;
    return this.replace({ ...this.equalizer, filters: [...this.equalizer.filters, filter] });
  }

  /** @param {number} index */
  removeFilter(index) {
    this.selected = -1;
    return this.replace({ ...this.equalizer, filters: this.equalizer.filters.toSpliced(index, 1) });
  }

  /** @param {number} all */
  setPreamp(all) {
    return this.replace({ ...this.equalizer, preamp_db: { ...this.equalizer.preamp_db, all } });
  }

  flatten() {
    return this.replace(flatEqualizer());
  }

  /** Has the daemon read an AutoEq or REW file. Returns how many points it has. @param {string} text */
  async load(text) {
    const { equalizer } = await this.#ui.headset.request("equalizer", { lines: text });
    if (!equalizerLines(equalizer).length) throw new Refusal("There is no filter in that text.");
    const points = equalizer.curves?.flatMap((curve) => curve.points) ?? [];
    return (await this.replace(equalizer)) ? equalizer.filters.length + points.length : null;
  }

  /** @param {Equalizer} equalizer @param {Gesture} [gesture] */
  replace(equalizer, gesture = {}) {
    const limitDb = this.#part === "microphone" ? MICROPHONE_BOOST_DB : 0;
    const allowed = this.makesRoom ? equalizer : keptBelow(equalizer, limitDb, this.rate);
    this.#unsent = { key: this.#key, lines: equalizerLines(allowed), gesture };
    this.#source = "";
    this.#show(equalizer);
    return this.#isSending ? Promise.resolve(true) : this.#send();
  }

  /** @param {Equalizer} equalizer */
  #show({ preamp_db, filters, curves = [], files = {} }) {
    const shown = filters.length ? filters : starterFilters();
    this.equalizer = { preamp_db, filters: shown, curves, files };
    this.onChange();
  }

  /** One edit at a time, and of those that pile up meanwhile only the last. */
  async #send() {
    let isTaken = true;
    this.#isSending = true;
    // The settings are read again before `follow` may use them, or it would show the old curve.
    while (this.#unsent) {
      const { key, lines, gesture } = this.#unsent;
      this.#unsent = null;
      isTaken = await this.#ui.changes.tune("Equaliser", { [key]: lines }, gesture);
      while (this.#isHeld && !this.#unsent) await pause(10);
      if (!this.#unsent) await this.#ui.headset.readSettings().catch(unlessLost);
    }
    this.#isSending = false;
    this.#ui.headset.onChange();
    return isTaken;
  }
}
