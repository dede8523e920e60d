// SPDX-License-Identifier: MIT
// Runs the page's scripts without a browser, in simulated time.
import { readFileSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { createContext, runInContext } from "node:vm";

/** A seeded source of numbers from 0 to 1. */
export function randomFrom(seed) {
  let state = seed * 7919 + 1;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

export function load(...scripts) {
  let now = 0;
  const timers = new Set();
  const context = createContext({
    TextEncoder,
    TextDecoder,
    performance: { now: () => now },
    clearTimeout: (timer) => timers.delete(timer),
    setTimeout(act, ms) {
      const timer = { act, due: now + ms };
      timers.add(timer);
      return timer;
    },
  });
  for (const name of scripts) {
    const file = new URL(`../../panel/${name}.js`, import.meta.url);
    runInContext(readFileSync(file, "utf8"), context, file.pathname);
  }

  /** Lets so much time pass. */
  async function pass(ms) {
    const end = now + ms;
    for (;;) {
      await setImmediate();
      const [next] = [...timers].sort((a, b) => a.due - b.due);
      now = Math.min(next?.due ?? end, end);
      if (!next || next.due > end) return;
      timers.delete(next);
      next.act();
    }
  }
  const names = new Proxy({}, { get: (_, name) => runInContext(name, context) });
  return { names, pass, now: () => now };
}
