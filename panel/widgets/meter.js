// SPDX-License-Identifier: MIT
// A level meter, with a bar for each channel.
/* exported meter */
"use strict";

const METER = { floorDb: -60, fallDbPerS: 40, limitingDb: 1, fullScaleDb: -0.2 };

/** A screen reader has no use for twenty values a second. @param {Ui} ui @param {StreamName} stream */
function meter(ui, stream) {
  const count = stream === "microphone" ? 1 : 2;
  const bars = Array.from({ length: count }, () => ({ node: el("i"), db: METER.floorDb }));
  const attributes = { class: "meter", "data-stream": stream, "aria-hidden": "true" };
  const node = el("div", attributes, ...bars.map((bar) => bar.node));
  let time = 0;
  ui.watchMeters((meters) => {
    const levels = (meters[stream]?.levels_dbfs ?? []).map((db) => db ?? METER.floorDb);
    const loudest = Math.max(METER.floorDb, ...levels);
    const fallDb = (METER.fallDbPerS * (performance.now() - time)) / 1000;
    time = performance.now();
    for (const [index, bar] of bars.entries()) {
      const db = levels.length === count ? (levels[index] ?? loudest) : loudest;
      bar.db = Math.max(db, meters[stream]?.muted ? db : bar.db - fallDb, METER.floorDb);
      bar.node.style.setProperty("--level", (1 - bar.db / METER.floorDb).toFixed(2));
    }
    const isLimited = Math.abs(meters[stream]?.limiter_db ?? 0) > METER.limitingDb;
    node.classList.toggle("too-loud", isLimited || loudest > METER.fullScaleDb);
  });
  return node;
}
