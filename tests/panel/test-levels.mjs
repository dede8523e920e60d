// SPDX-License-Identifier: MIT
import assert from "node:assert/strict";
import { test } from "node:test";
import { load, randomFrom } from "./page.mjs";

const decibels = (min, max, step, usual) => ({
  kind: "number",
  unit: "dB",
  min,
  max,
  step,
  default: usual,
});
const CONTROLS = {
  "speaker.volume": decibels(-60, 0, 1, -12),
  "speaker.bass": decibels(-12, 12, 0.5, 0),
  "speaker.mute": { kind: "switch", default: false },
  "microphone.mute": { kind: "switch", default: false },
};

/** The page's Levels and Changes, before a headset that takes every value and notes what is heard. */
function bench(values) {
  const { names, pass, now } = load("device/link", "device/levels", "device/changes");
  const heard = [];
  const headset = {
    controls: CONTROLS,
    values: { "speaker.bass": 0, "speaker.mute": false, "microphone.mute": false, ...values },
    onChange() {},
    move(name, value) {
      this.onControlMoved(name, value);
      this.values[name] = value;
      const db = this.values["speaker.volume"] + this.values["speaker.bass"];
      if (!this.values["speaker.mute"]) heard.push({ ms: now(), db });
    },
    async set(name, value) {
      await names.pause(5);
      this.move(name, value);
    },
  };
  const levels = new names.Levels(headset);
  const changes = new names.Changes(headset, levels, { tell: assert.ifError });
  headset.move("speaker.mute", false);
  return { headset, changes, heard, pass };
}

test("no clicks, undos or redos raise the sound by more than 6 dB and 10 dB a second", async () => {
  for (let seed = 1; seed <= 30; seed++) {
    const random = randomFrom(seed);
    const { headset, changes, heard, pass } = bench({ "speaker.volume": -60 });
    const actions = [
      () => changes.set("", "speaker.volume", Math.round(-60 * random())),
      () => changes.set("", "speaker.volume", 0),
      () => changes.set("", "speaker.bass", random() < 0.5 ? -12 : 12),
      () => changes.set("", "speaker.mute", !headset.values["speaker.mute"]),
      () => changes.undo(),
      () => changes.redo(),
    ];
    for (let step = 0; step < 40; step++) {
      actions[Math.floor(random() * actions.length)]();
      await pass(random() ** 3 * 3000);
    }
    changes.set("", "speaker.volume", 0);
    await pass(10000);
    assert.equal(headset.values["speaker.volume"], 0, `seed ${seed}`);
    for (const [index, late] of heard.entries()) {
      assert.ok(late.db - (heard[index - 1] ?? late).db <= 6, `seed ${seed} at ${late.ms}`);
      for (const early of heard.slice(Math.max(index - 20, 0), index))
        assert.ok(
          late.db - early.db <= 6.1 + (late.ms - early.ms) / 100,
          `seed ${seed} at ${late.ms}`,
        );
    }
  }
});

test("a fall comes at once, and a dial stops a rise", async () => {
  const { headset, changes, pass } = bench({ "speaker.volume": 0 });
  changes.set("", "speaker.volume", -60);
  await pass(10);
  assert.equal(headset.values["speaker.volume"], -60);
  changes.set("", "speaker.volume", 0);
  await pass(1030);
  assert.ok(Math.abs(headset.values["speaker.volume"] + 44) <= 1);
  headset.move("speaker.volume", -50);
  await pass(10000);
  assert.equal(headset.values["speaker.volume"], -50);
});

test("neither an undo nor a backup opens the microphone, or makes a volume jump", async () => {
  const { headset, changes, pass } = bench({ "speaker.volume": -50 });
  changes.set("", "microphone.mute", true);
  await pass(10);
  changes.undo();
  changes.make({ label: "", controls: { "microphone.mute": false, "speaker.volume": "default" } });
  await pass(1000);
  assert.equal(headset.values["microphone.mute"], true);
  assert.equal(headset.values["speaker.volume"], -50);
});
