// SPDX-License-Identifier: MIT
// Carries out what the user asks for, one thing after another, and keeps the way back.
/* exported Changes */
"use strict";

const PRESET = "speaker.preset";
/** No undo, backup or reset touches it: a muted microphone opens only when someone opens it. */
const MICROPHONE_MUTE = "microphone.mute";
const HISTORY_STEPS = 200;

class Changes {
  /** @type {Change[]} */
  undoable = [];
  /** @type {Change[]} */
  redoable = [];

  #headset;
  #levels;
  #user;
  /** @type {Gesture | null} The one that made the last of `undoable`. */
  #gesture = null;
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();

  /**
   * @param {Headset} headset
   * @param {Levels} levels
   * @param {{ agreesToReplug(warnings: string[]): Promise<boolean>, tell(error: unknown): void }} user
   */
  constructor(headset, levels, user) {
    this.#headset = headset;
    this.#levels = levels;
    this.#user = user;
    // Going back to the edits of an earlier time would take away those of the other party.
    headset.onForeignEdit = () => {
      this.undoable = [];
      this.redoable = [];
      this.#gesture = null;
    };
  }

  /**
   * Sets one control, without waiting for anything else.
   * @param {string} label @param {string} name @param {Value} value @param {Gesture} [gesture]
   */
  set(label, name, value, gesture = {}) {
    const before = this.#levels.goal(name);
    if (name !== MICROPHONE_MUTE && before !== undefined && gesture !== this.#gesture)
      this.#remember({ label, controls: { [name]: before } }, gesture);
    return this.#levels.set(name, value).catch(this.#user.tell);
  }

  /**
   * An edit of an equaliser, which never replugs and moves no control.
   * @param {string} label @param {JsonObject} set @param {Gesture} [gesture]
   */
  tune(label, set, gesture = {}) {
    return this.#inTurn(async () => {
      const edits = gesture === this.#gesture ? null : await this.#headset.readEdits();
      await this.#headset.tune(set);
      if (edits) this.#remember({ label, edit: { reset: true, set: edits } }, gesture);
      return true;
    });
  }

  /** Any other change. Returns whether it was made. @param {Change} change */
  make(change) {
    return this.#inTurn(async () => {
      const wayBack = await this.#carryOut(change);
      if (wayBack) this.#remember(wayBack, null);
      return Boolean(wayBack);
    });
  }

  undo() {
    return this.#inTurn(() => this.#retrace(this.undoable, this.redoable));
  }

  redo() {
    return this.#inTurn(() => this.#retrace(this.redoable, this.undoable));
  }

  /** Drops the edits, and what has been set, so that the board's file decides again. */
  reset() {
    return this.#inTurn(async () => {
      const [headset, label] = [this.#headset, "Reset"];
      const before = this.#goals();
      const wayBack = await this.#carryOut({ label, edit: { reset: true } });
      if (!wayBack) return false;
      // The other controls' defaults depend on the preset.
      if (PRESET in headset.controls) await headset.set(PRESET, "default");
      await headset.readAll();
      this.#levels.holdBack();
      this.#remember({ ...wayBack, controls: before }, null);
      for (const name of Object.keys(this.#goals()))
        if (name !== PRESET) this.#forget(name).catch(this.#user.tell);
      return true;
    });
  }

  /** The controls that a backup keeps, and that an undo may set. @returns {Values} */
  #goals() {
    return Object.fromEntries(
      Object.entries(this.#headset.controls)
        .filter(([name, control]) => !control.read_only && name !== MICROPHONE_MUTE)
        .map(([name]) => [name, this.#levels.goal(name) ?? false]),
    );
  }

  async snapshot() {
    return { edits: await this.#headset.readEdits(), controls: this.#goals() };
  }

  /** @param {string} name */
  async #forget(name) {
    const usual = this.#headset.controls[name]?.default ?? null;
    if (usual === null) return;
    if (usual !== this.#levels.goal(name)) await this.#levels.set(name, usual);
    if (usual === this.#levels.goal(name)) await this.#headset.set(name, "default");
  }

  /** @param {Change} wayBack @param {Gesture | null} gesture */
  #remember(wayBack, gesture) {
    this.undoable = [...this.undoable.slice(1 - HISTORY_STEPS), wayBack];
    this.redoable = [];
    this.#gesture = gesture;
  }

  /** @param {() => Promise<boolean>} work */
  #inTurn(work) {
    const result = this.#queue
      .then(work)
      .catch((error) => {
        this.#user.tell(error);
        return false;
      })
      .finally(() => this.#headset.onChange());
    this.#queue = result;
    return result;
  }

  /** @param {Change[]} from @param {Change[]} to */
  async #retrace(from, to) {
    const change = from.at(-1);
    this.#gesture = null;
    const wayBack = change && (await this.#carryOut(change));
    if (!wayBack) return false;
    from.splice(from.lastIndexOf(change), 1);
    to.push(wayBack);
    return true;
  }

  /** Returns the change that undoes it, or null if the user declined. @param {Change} change */
  async #carryOut({ label, edit, controls = {} }) {
    const headset = this.#headset;
    const before = this.#goals();
    /** @type {Change} */
    const wayBack = { label };
    if (edit) {
      wayBack.edit = { reset: true, set: await headset.readEdits() };
      const { replugs, warnings } = await headset.request("config", { ...edit, dry_run: true });
      if (replugs && !(await this.#user.agreesToReplug(warnings))) return null;
      await headset.edit(edit, replugs);
    }

    // The preset comes first, since choosing it moves other controls.
    const preset = controls[PRESET];
    const isKnown = headset.controls[PRESET]?.choices?.includes(String(preset));
    if (preset !== undefined && isKnown && preset !== headset.values[PRESET]) {
      await this.#levels.set(PRESET, preset);
      await headset.readAll();
    }
    if (edit || preset !== undefined) this.#levels.holdBack();
    /** @type {Values} */
    const asked = {};
    for (const [name, now] of Object.entries(this.#goals())) {
      const value = this.fitted(name, controls[name]);
      if (name === PRESET || value === undefined || value === now) continue;
      asked[name] = value;
      this.#levels.set(name, value).catch(this.#user.tell);
    }
    const after = { ...this.#goals(), ...asked };
    const moved = Object.entries(before).filter(([name, value]) => after[name] !== value);
    return { ...wayBack, controls: Object.fromEntries(moved) };
  }

  /**
   * A backup may come from a headset with other ranges and choices. Words such as "default" and
   * "toggle" must not get through either, since they would jump.
   * @param {string} name @param {Value | undefined} value
   */
  fitted(name, value) {
    const { kind, min, max, choices } = this.#headset.controls[name] ?? {};
    if (kind === "number" && typeof value === "number")
      return Math.min(Math.max(value, Number(min)), Number(max));
    if (kind === "switch" && typeof value === "boolean") return value;
    return typeof value === "string" && choices?.includes(value) ? value : undefined;
  }
}
