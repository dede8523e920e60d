// SPDX-License-Identifier: MIT
// driver.mjs CHROMIUM: Playwright's end of tests/board/vboard/browser.py. Both ways carry one JSON
// object a line: orders and their results, and the stand-in's questions and their answers.
import { readFile } from "node:fs/promises";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";
import { chromium } from "playwright-core";

const PATIENCE_MS = 120_000;

const send = (message) => process.stdout.write(JSON.stringify(message) + "\n");
const browser = await chromium.launch({ executablePath: process.argv[2] });
const pages = [];
const awaitedAnswers = [];

const follow = async (page, steps) =>
  await steps.reduce((it, [name, values]) => (values ? it[name](...values) : it[name]), page);

/** Clicks, and returns the event that this causes. */
async function clickFor(event, page, steps) {
  const click = follow(page, [...steps, ["click", []]]);
  return (await Promise.all([page.waitForEvent(event), click]))[0];
}

const orders = {
  async open(_, url, scripts, options) {
    const page = await browser.newPage(options);
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("pageerror", (error) => send({ complaint: error.stack ?? String(error) }));
    page.on("console", (line) => line.type() === "error" && send({ complaint: line.text() }));
    await page.exposeFunction("askBoard", (question) => {
      send({ question });
      return new Promise((resolve) => awaitedAnswers.push(resolve));
    });
    for (const script of scripts) await page.addInitScript(script);
    await page.goto(url);
    return pages.push(page) - 1;
  },

  pause: (_, ms) => setTimeout(ms),

  async call(page, steps) {
    const result = await follow(page, steps);
    return ["screenshot", "goto", "reload"].includes(steps.at(-1)[0]) ? null : result;
  },

  async download(page, steps) {
    const download = await clickFor("download", page, steps);
    return [download.suggestedFilename(), await readFile(await download.path(), "utf8")];
  },

  async upload(page, steps, path) {
    await (await clickFor("filechooser", page, steps)).setFiles(path);
  },

  async drop(page, path) {
    const session = await page.context().newCDPSession(page);
    const data = { items: [], files: [path], dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"])
      await session.send("Input.dispatchDragEvent", { type, x: 200, y: 200, data });
  },

  async paste(page, text) {
    await page.evaluate((text) => globalThis.navigator.clipboard.writeText(text), text);
    await page.keyboard.press("Control+V");
  },
};

for await (const line of createInterface({ input: process.stdin })) {
  const { answer, order, page, values } = JSON.parse(line);
  if (answer) awaitedAnswers.shift()(answer);
  else
    orders[order](pages[page], ...values).then(
      (result) => send({ result: result ?? null }),
      (error) => send({ failure: error.message }),
    );
}
await browser.close();
