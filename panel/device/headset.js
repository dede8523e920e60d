// SPDX-License-Identifier: MIT
// What the headset has said of itself, kept up to date by its events.
/* exported Headset, isObject */
"use strict";

const PROTOCOL = 1;

/** @param {unknown} value @returns {value is JsonObject} */
const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** @param {unknown} error */
function unlessLost(error) {
  if (!(error instanceof LinkLost)) throw error;
}

class Headset {
  version = "";
  /** @type {Status | null} */
  status = null;
  /** @type {Record<string, Control>} */
  controls = {};
  /** @type {Values} */
  values = {};
  /** @type {Schema | null} Of the keys that may be edited. It is null if none may. */
  schema = null;
  /** @type {JsonObject} The running configuration. */
  config = {};
  /** @type {JsonObject} The edits that a host may change, by their dotted keys. */
  edits = {};
  /** Whether an edit is under way that makes the device go and come back. */
  replugging = false;

  onChange = () => {};
  /** @type {(name: string, value: Value) => void} Called before `values` has the new one. */
  onControlMoved = () => {};
  /** Someone else has edited the settings, or this may be another headset. */
  onForeignEdit = () => {};

  #link = new Link();
  /** @type {"edit" | "tune" | null} Which of ours is under way. */
  #editing = null;
  #onAttached = () => {};
  /** @type {Map<string, number>} */
  #timers = new Map();

  /** Reads everything anew. @param {Link} link @param {boolean} isSameHeadset */
  async attach(link, isSameHeadset) {
    this.#link = link;
    link.onEvent = (event) => this.#follow(event);
    if (!isSameHeadset && !this.replugging) this.onForeignEdit();
    await link.request("events");
    await this.readAll();
    this.#onAttached();
  }

  /** @type {Link["request"]} */
  request = (command, members) => this.#link.request(command, members);

  async readAll() {
    const hello = await this.request("hello");
    if (hello.protocol !== PROTOCOL) throw new Refusal("The headset speaks another protocol.");
    const mayEdit = hello.commands.includes("config");
    const [described, schema] = await Promise.all([
      this.request("describe"),
      mayEdit ? this.request("schema") : null,
      mayEdit ? this.#readSettings() : null,
      this.#readStatus(),
    ]);
    // Last, and stored at once, so that no event falls between the reply and its use.
    this.values = (await this.request("get")).controls;
    this.controls = described.controls;
    this.schema = schema?.schema ?? null;
    this.version = hello.version;
    this.onChange();
  }

  async readStatus() {
    await this.#readStatus();
    this.onChange();
  }

  async readSettings() {
    await this.#readSettings();
    this.onChange();
  }

  async readEdits() {
    this.edits = (await this.request("config", { from: "edits" })).open;
    return this.edits;
  }

  async #readStatus() {
    this.status = (await this.request("status")).status;
  }

  async #readSettings() {
    const [running] = await Promise.all([this.request("config"), this.readEdits()]);
    this.config = running.value;
  }

  /** @param {...string} path The names on the way to a key. @returns {Json} */
  setting(...path) {
    /** @type {Json} */
    let value = this.config;
    for (const name of path)
      value = isObject(value) && Object.hasOwn(value, name) ? (value[name] ?? null) : null;
    return value;
  }

  /** Returns the value that it took. @param {string} control @param {Value} value */
  async set(control, value) {
    const { controls } = await this.request("set", { control, value });
    Object.assign(this.values, controls);
    this.onChange();
    return controls[control];
  }

  /** An edit of equalisers alone. @param {JsonObject} set */
  async tune(set) {
    this.#editing = "tune";
    await this.request("config", { set }).finally(() => (this.#editing = null));
  }

  /** Any edit, after which everything is read anew. @param {Edit} edit @param {boolean} replugs */
  async edit(edit, replugs) {
    this.#editing = "edit";
    this.replugging = replugs;
    try {
      await this.request("config", edit);
      await this.readAll();
    } catch (error) {
      if (!replugs || !(error instanceof LinkLost)) throw error;
      await this.#awaitReturn(edit);
    } finally {
      this.#editing = null;
      this.replugging = false;
    }
  }

  /**
   * The reply went with the old device, and the user may take minutes to allow the new one.
   * @param {Edit} edit
   */
  async #awaitReturn(edit) {
    await new Promise((resolve) => (this.#onAttached = () => resolve(undefined)));
    const { replugs } = await this.request("config", { ...edit, dry_run: true });
    if (!replugs) return;
    this.onForeignEdit(); // It may also be another headset that has come.
    throw new Refusal(
      "The headset came back without that change. Its report, under Help, says why.",
    );
  }

  /** @param {HeadsetEvent} event */
  #follow({ event, control, value }) {
    if (event === "control" && control !== undefined && value !== undefined) {
      this.onControlMoved(control, value);
      this.values[control] = value;
      this.onChange();
      if (control.endsWith(".mute")) this.#soon("status", 0, () => this.readStatus());
    } else if (event === "config") {
      if (!this.#editing) this.onForeignEdit();
      // Each step of a drag has this event, and reading the settings would hold up the next.
      this.#soon("settings", 200, () => this.readSettings());
    } else if (event === "reload") {
      if (this.#editing !== "edit") this.#soon("all", 0, () => this.readAll());
    } else {
      this.#soon("status", 0, () => this.readStatus());
    }
  }

  /**
   * Reads once for a burst of events, when none has come for so long.
   * @param {string} what @param {number} ms @param {() => Promise<void>} read
   */
  #soon(what, ms, read) {
    clearTimeout(this.#timers.get(what));
    this.#timers.set(
      what,
      setTimeout(() => read().catch(unlessLost), ms),
    );
  }
}
