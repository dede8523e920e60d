// SPDX-License-Identifier: MIT
// The one way by which the page sets a control. What could be louder is approached in steps, so
// that a click at the end of a slider leaves time to take it back.
/* exported Levels */
"use strict";

/**
 * How far the controls of a unit may move at once, all together, and how fast after that. The
 * decibels are those that the daemon allows an edit.
 * @type {Record<string, { atOnce: number, perSecond: number, bothWays: boolean }>}
 */
const PACES = {
  dB: { atOnce: 6, perSecond: 10, bothWays: false },
  "%": { atOnce: 20, perSecond: 60, bothWays: true }, // A balance raises one side or the other.
};

/** @param {string} name Of a control. */
const muteOf = (name) => `${name.split(".")[0]}.mute`;

class Levels {
  #headset;
  /** @type {Map<string, { goal: Value, sent?: Value, arrival?: Promise<void> }>} */
  #moves = new Map();
  /** @type {Map<string, { distance: number, time: number }>} What each pace has used lately. */
  #used = new Map();
  /** @type {Map<string, Value>} Each control, as it was when its part was last not muted. */
  #lastHeard = new Map();

  /** @param {Headset} headset */
  constructor(headset) {
    this.#headset = headset;
    headset.onControlMoved = (name, value) => {
      this.#noteWhatIsHeard();
      // A dial or the computer's own slider wins over a rise that is under way.
      const move = this.#moves.get(name);
      if (move && value !== move.sent && value !== headset.values[name]) this.#moves.delete(name);
    };
  }

  /** The value that a control has, or is on its way to. @param {string} name */
  goal(name) {
    return this.#moves.get(name)?.goal ?? this.#headset.values[name];
  }

  /** Ends when the control has arrived, or was stopped. @param {string} name @param {Value} goal */
  set(name, goal) {
    this.#noteWhatIsHeard();
    const move = this.#moves.get(name) ?? { goal };
    move.goal = goal;
    this.#moves.set(name, move);
    move.arrival ??= this.#approach(name, move);
    this.#headset.onChange();
    return move.arrival;
  }

  /** The headset may just have let the sound rise at once, so the next rise must not add to that. */
  holdBack() {
    for (const [unit, { atOnce }] of Object.entries(PACES))
      this.#used.set(unit, { distance: atOnce, time: performance.now() / 1000 });
  }

  #noteWhatIsHeard() {
    for (const [name, value] of Object.entries(this.#headset.values))
      if (!this.#headset.values[muteOf(name)]) this.#lastHeard.set(name, value);
  }

  /** The most that a gain may be when its mute is lifted. @param {string} name */
  #safeLevel(name) {
    const { unit, default: usual, min } = this.#headset.controls[name] ?? {};
    if (unit !== "dB" || name.startsWith("microphone.")) return Infinity;
    return Math.max(Number(this.#lastHeard.get(name) ?? usual), Number(min));
  }

  /** The gains that were raised under this mute, or are just being raised. @param {string} mute */
  #raisedUnheard(mute) {
    const { values } = this.#headset;
    return Object.keys(values).filter((name) => {
      const levels = [values[name], this.#moves.get(name)?.sent];
      return muteOf(name) === mute && levels.some((db) => Number(db) > this.#safeLevel(name));
    });
  }

  /** @param {string} name @param {{ goal: Value, sent?: Value }} move */
  async #approach(name, move) {
    try {
      while (this.#moves.get(name) === move) {
        const next = this.#nextStep(name, move.goal);
        if (next === null) {
          await pause(50);
          continue;
        }
        move.sent = next;
        await this.#headset.set(name, next);
        if (next === move.goal) break;
      }
    } finally {
      if (this.#moves.get(name) === move) this.#moves.delete(name);
      this.#headset.onChange();
    }
  }

  /** Null if it has to wait. @param {string} name @param {Value} goal @returns {Value | null} */
  #nextStep(name, goal) {
    const { values } = this.#headset;
    const mute = muteOf(name);
    if (!values[mute] || this.goal(mute) !== false) return this.#pacedStep(name, goal);

    // A mute is about to be lifted. What rose under it goes back first, and rises again after.
    if (name === mute) {
      const raised = this.#raisedUnheard(mute);
      // If the headset is lost meanwhile, so is the wish to unmute.
      for (const gain of raised)
        this.set(gain, this.goal(gain) ?? 0).catch(() => this.#moves.delete(mute));
      return raised.length ? null : goal;
    }
    const safe = this.#safeLevel(name);
    if (!(Number(goal) > safe)) return this.#pacedStep(name, goal);
    return Number(values[name]) > safe ? safe : null;
  }

  /** @param {string} name @param {Value} goal @returns {Value | null} */
  #pacedStep(name, goal) {
    const { unit, step } = this.#headset.controls[name] ?? {};
    const [pace, now] = [PACES[unit ?? ""], this.#headset.values[name]];
    if (!unit || !pace || !step || typeof goal !== "number" || typeof now !== "number") return goal;
    if (goal === now || (goal < now && !pace.bothWays)) return goal;

    const time = performance.now() / 1000;
    const before = this.#used.get(unit) ?? { distance: 0, time };
    const used = Math.max(before.distance - pace.perSecond * (time - before.time), 0);
    const steps = Math.floor((Math.max(pace.atOnce, step) - used) / step);
    if (steps < 1) return null;
    const distance = Math.min(steps * step, Math.abs(goal - now));
    this.#used.set(unit, { distance: used + distance, time });
    if (distance === Math.abs(goal - now)) return goal;
    return Number((now + Math.sign(goal - now) * distance).toFixed(3));
  }
}
