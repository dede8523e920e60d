// SPDX-License-Identifier: MIT
// An equaliser's response, and its lines of text. Reading such lines is left to the daemon.
/* exported FILTER_TYPES, starterFilters, wholeResponseOf, keptBelow, equalizerLines, earsOf */
"use strict";

/**
 * @typedef {object} FilterType
 * @property {string} label
 * @property {boolean} [hasGain]
 * @property {boolean} [lacksQ]
 * @property {(a: number, d: number) => number[]} form
 */

/**
 * The Audio EQ Cookbook's analogue prototypes: the coefficients of s², s and 1 above the line,
 * and below it. `a` is the root of the gain, and `d` is 1 / Q.
 * @type {Record<string, FilterType>}
 */
const FILTER_TYPES = {
  PK: { label: "Bell", hasGain: true, form: (a, d) => [1, d * a, 1, 1, d / a, 1] },
  LSC: {
    label: "Low shelf",
    hasGain: true,
    form: (a, d) => [a, a * Math.sqrt(a) * d, a * a, a, Math.sqrt(a) * d, 1],
  },
  HSC: {
    label: "High shelf",
    hasGain: true,
    form: (a, d) => [a * a, a * Math.sqrt(a) * d, a, 1, Math.sqrt(a) * d, a],
  },
  HPQ: { label: "Low cut", form: (_, d) => [1, 0, 0, 1, d, 1] },
  LPQ: { label: "High cut", form: (_, d) => [0, 0, 1, 1, d, 1] },
  HP1: { label: "Gentle low cut", lacksQ: true, form: () => [0, 1, 0, 0, 1, 1] },
  LP1: { label: "Gentle high cut", lacksQ: true, form: () => [0, 0, 1, 0, 1, 1] },
  NO: { label: "Notch", form: (_, d) => [1, 0, 1, 1, d, 1] },
  AP: { label: "All-pass", form: (_, d) => [1, -d, 1, 1, d, 1] },
};

const HIGHEST_SHARE_OF_RATE = 0.499;

/** Points to take hold of on an equaliser that has none. They change nothing. @returns {Filter[]} */
function starterFilters() {
  return [100, 300, 1000, 3000, 8000].map((frequency_hz, index) => {
    const type = ["LSC", "PK", "PK", "PK", "HSC"][index] ?? "PK";
    return { type, channel: "all", frequency_hz, gain_db: 0, q: type === "PK" ? 1 : 0.71 };
  });
}

/** Those that have a curve of their own. @param {Equalizer} equalizer @returns {Ear[]} */
function earsOf({ filters, preamp_db, curves = [] }) {
  const isOfOneEar = [...filters, ...curves].some(({ channel }) => channel !== "all");
  const differ = isOfOneEar || preamp_db.left !== preamp_db.right;
  return differ ? ["left", "right"] : ["all"];
}

/**
 * The gain in decibels at each frequency, without the preamp.
 * @param {Filter[]} filters @param {Ear} ear @param {number} rate
 * @returns {(hz: number) => number}
 */
function responseOf(filters, ear, rate) {
  const warp = (/** @type {number} */ hz) =>
    Math.tan(Math.PI * Math.min(hz / rate, HIGHEST_SHARE_OF_RATE));
  const sections = filters
    .filter(({ channel }) => channel === "all" || channel === ear)
    .map(({ type, frequency_hz, gain_db, q }) => ({
      form: FILTER_TYPES[type]?.form(10 ** ((gain_db ?? 0) / 40), 1 / q) ?? [],
      // The daemon gives a filter beyond half the rate its gain at low frequencies.
      centre: frequency_hz > HIGHEST_SHARE_OF_RATE * rate ? Infinity : warp(frequency_hz),
    }));
  return (hz) => {
    const tangent = warp(hz);
    let gain = 1;
    for (const { form, centre } of sections) {
      const [b2 = 0, b1 = 0, b0 = 1, a2 = 0, a1 = 0, a0 = 1] = form;
      const w = tangent / centre;
      gain *= Math.hypot(b0 - b2 * w * w, b1 * w) / Math.hypot(a0 - a2 * w * w, a1 * w);
    }
    return 20 * Math.log10(Math.max(gain, 1e-6));
  };
}

/** Straight between its points on a plot, and level beyond them. @param {Curve} curve @param {number} hz */
function curveDb({ points }, hz) {
  const next = points.findIndex(([frequency]) => frequency > hz);
  const [low, high] = next < 0 ? [points.at(-1)] : [points[next - 1], points[next]];
  if (!low || !high) return (low ?? high)?.[1] ?? 0;
  return low[1] + ((high[1] - low[1]) * Math.log(hz / low[0])) / Math.log(high[0] / low[0]);
}

/**
 * The same, with the GraphicEQ lines.
 * @param {Equalizer} equalizer @param {Ear} ear @param {number} rate
 * @returns {(hz: number) => number}
 */
function wholeResponseOf({ filters, curves = [] }, ear, rate) {
  const response = responseOf(filters, ear, rate);
  const own = curves.filter(({ channel }) => channel === "all" || channel === ear);
  return (hz) => own.reduce((db, curve) => db + curveDb(curve, hz), response(hz));
}

/** The highest gain in either ear, with the preamp. @param {Equalizer} equalizer @param {number} rate */
function peakDb(equalizer, rate) {
  const { filters, preamp_db } = equalizer;
  const grid = Array.from({ length: 48 * 19 }, (_, index) => 2 ** (index / 48 - 2));
  const frequencies = [...grid, ...filters.map((filter) => filter.frequency_hz)];
  const peaks = earsOf(equalizer).map((ear) => {
    const own = preamp_db[ear === "all" ? "left" : ear];
    const response = wholeResponseOf(equalizer, ear, rate);
    return preamp_db.all + own + Math.max(...frequencies.map(response));
  });
  return Math.max(...peaks);
}

/**
 * The same equaliser, with its preamp lowered if it would boost by more than the limit.
 * @param {Equalizer} equalizer @param {number} limitDb @param {number} rate @returns {Equalizer}
 */
function keptBelow(equalizer, limitDb, rate) {
  const excessDb = Math.ceil((peakDb(equalizer, rate) - limitDb - 0.05) * 10) / 10;
  if (excessDb <= 0) return equalizer;
  const all = Number((equalizer.preamp_db.all - excessDb).toFixed(3));
  return { ...equalizer, preamp_db: { ...equalizer.preamp_db, all } };
}

/** In Equalizer APO's format, as AutoEq writes it. @param {Equalizer} equalizer */
function equalizerLines({ preamp_db, filters, curves = [], files = {} }) {
  /** @type {string[]} */
  const lines = [];
  let present = "all";
  /** @param {Ear} ear @param {string} line */
  function add(ear, line) {
    if (ear !== present) lines.push(`Channel: ${{ all: "all", left: "L", right: "R" }[ear]}`);
    present = ear;
    lines.push(line);
  }
  for (const ear of /** @type {const} */ (["all", "left", "right"]))
    if (preamp_db[ear]) add(ear, `Preamp: ${preamp_db[ear]} dB`);
  for (const [index, { type, channel, frequency_hz, gain_db, q }] of filters.entries()) {
    // With three decimals, a frequency could be taken for one with a separator of thousands.
    const hz = Number(frequency_hz.toFixed(2));
    const gain = gain_db === null ? "" : ` Gain ${gain_db} dB`;
    const width = FILTER_TYPES[type]?.lacksQ ? "" : ` Q ${q}`;
    add(channel, `Filter ${index + 1}: ON ${type} Fc ${hz} Hz${gain}${width}`);
  }
  for (const { channel, points } of curves)
    add(channel, `GraphicEQ: ${points.map((point) => point.join(" ")).join("; ")}`);
  for (const ear of /** @type {const} */ (["all", "left", "right"]))
    if (files[ear]) add(ear, `Convolution: ${files[ear]}`);
  return lines;
}
