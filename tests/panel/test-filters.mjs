// SPDX-License-Identifier: MIT
import assert from "node:assert/strict";
import { test } from "node:test";
import { load } from "./page.mjs";

const { responseOf, keptBelow, equalizerLines } = load("equalizer/filters").names;
const filter = (type, gain_db, more) => ({
  type,
  gain_db,
  channel: "all",
  frequency_hz: 1000,
  q: 2,
  ...more,
});
const NO_PREAMP = { all: 0, left: 0, right: 0 };

test("each shape has its gain far below, at and far above its frequency", () => {
  const expected = {
    PK: [0, 8, 0],
    LSC: [8, 4, 0],
    HSC: [0, 4, 8],
    HPQ: [-120, 6.02, 0],
    LPQ: [0, 6.02, -120],
    NO: [0, -120, 0],
    AP: [0, 0, 0],
  };
  for (const [type, gains] of Object.entries(expected)) {
    const response = responseOf([filter(type, 8)], "all", 48000);
    const found = [0.1, 1000, 24000].map((hz) => Math.max(response(hz), -120));
    assert.ok(
      found.every((db, i) => Math.abs(db - gains[i]) < 0.01 || (gains[i] === -120 && db < -100)),
      `${type}: ${found}`,
    );
  }
});

test("the preamp is lowered by what the louder ear exceeds", () => {
  const filters = [filter("PK", 9), filter("PK", 6, { channel: "right", q: 100 })];
  assert.equal(keptBelow({ filters, preamp_db: NO_PREAMP }, 12, 48000).preamp_db.all, -3);
  assert.equal(keptBelow({ filters, preamp_db: NO_PREAMP }, 15, 48000).preamp_db.all, 0);
});

test("lines name the ear where it changes, and no frequency has three decimals", () => {
  const filters = [filter("HPQ", null, { channel: "left", frequency_hz: 1.251 }), filter("PK", -3)];
  const lines = equalizerLines({ filters, preamp_db: { ...NO_PREAMP, left: -1 } });
  assert.deepEqual(
    [...lines],
    [
      "Channel: L",
      "Preamp: -1 dB",
      "Filter 1: ON HPQ Fc 1.25 Hz Q 2",
      "Channel: all",
      "Filter 2: ON PK Fc 1000 Hz Gain -3 dB Q 2",
    ],
  );
});

test("curves, files and filters of the first order are kept, and a curve counts as a boost", () => {
  const points = [
    [20, 0],
    [200, 6],
  ];
  const equalizer = {
    filters: [filter("LP1", null, { frequency_hz: 20000 })],
    preamp_db: NO_PREAMP,
    curves: [{ channel: "right", points }],
    files: { all: "/room.wav" },
  };
  assert.deepEqual(
    [...equalizerLines(equalizer)],
    [
      "Filter 1: ON LP1 Fc 20000 Hz",
      "Channel: R",
      "GraphicEQ: 20 0; 200 6",
      "Channel: all",
      "Convolution: /room.wav",
    ],
  );
  assert.equal(keptBelow(equalizer, 0, 48000).preamp_db.all, -6);
});
