// SPDX-License-Identifier: MIT
// Backups, the way back to the board's own settings, and a report for a bug.
/* exported helpPage */
"use strict";

/** @param {string} label @param {string} hint @param {string} verb @param {() => unknown} act */
function actionRow(label, hint, verb, act) {
  const id = `action:${verb.replace(/\W/g, "")}`;
  const run = () => Promise.resolve().then(act).catch(tell);
  const element = row(id, { label, hint }, button({ id, "aria-label": verb }, run, verb));
  // A click on the words beside such a button should not set it off.
  element.querySelector("label")?.removeAttribute("for");
  return element;
}

/** @param {Ui} ui */
function backupRows({ headset, changes }) {
  async function backUp() {
    download(fileName(headset, "settings"), writeBackup(await changes.snapshot()));
  }

  /** @param {File} file */
  async function restore(file) {
    const backup = readBackup(await readText(file));
    if (!(await changes.make(backup))) return;
    const unfit = Object.entries(backup.controls ?? {})
      .filter(([name, value]) => changes.fitted(name, value) === undefined)
      .map(([name, value]) => `${wordsFor(name).label}: ${JSON.stringify(value)}`);
    const exceptions = unfit.length
      ? `, but for what does not fit this headset (${unfit.join("; ")})`
      : "";
    notify(`Restored the settings from ${file.name}${exceptions}.`, unfit.length > 0);
  }

  async function reset() {
    const text =
      "Equalisers, presets, volumes and all other settings go back to how the headset was set " +
      "up. A muted microphone stays muted. You can undo this.";
    if ((await ask("Reset the headset?", "Reset", el("p", {}, text))) && (await changes.reset()))
      notify("The headset is back at its own settings.");
  }

  return [
    actionRow(
      "Back up",
      "Keeps your changes in a file on this computer.",
      "Download backup",
      backUp,
    ),
    actionRow("Restore", "Replaces your changes with those of a backup.", "Restore…", () =>
      pickFile(".json,application/json", (file) => restore(file).catch(tell)),
    ),
    actionRow("Start again", "Goes back to how the headset was set up.", "Reset…", reset),
  ];
}

/** @param {Headset} headset @param {string} what */
function fileName(headset, what) {
  // Sweden writes dates as ISO 8601 does, and this gives the local day.
  return `${headset.status?.product} ${what} ${new Date().toLocaleDateString("sv")}.json`;
}

/** @param {StreamStatus} stream */
function describeStream({ active, rate, latency_ms, dropouts }) {
  return [
    active && rate ? formatNumber(rate / 1000, "kHz") : "Not in use",
    ...(active && latency_ms ? [`${formatNumber(Number(latency_ms.toFixed(1)), "ms")} delay`] : []),
    `${dropouts || "no"} ${dropouts === 1 ? "gap" : "gaps"} in the sound`,
  ].join(", ");
}

/** @param {Ui} ui */
function factRows(ui) {
  /** @param {string} label @param {() => string} read */
  function fact(label, read) {
    const id = `fact:${label}`;
    const output = el("output", { id, "aria-live": "off" });
    ui.watch(() => setText(output, read()));
    return row(id, { label }, output);
  }
  const streams = /** @type {const} */ (["speaker", "chat", "microphone"]).map((name) => {
    const first = ui.headset.status?.[name];
    return (
      first && fact(PARTS[name] ?? name, () => describeStream(ui.headset.status?.[name] ?? first))
    );
  });
  return [fact("Software", () => `usb-headset ${ui.headset.version}`), ...streams];
}

/** @param {Ui} ui @param {() => unknown} chooseHeadset @returns {Child[]} */
function helpPage(ui, chooseHeadset) {
  async function saveReport() {
    const { report } = await ui.headset.request("report");
    const text = JSON.stringify({ browser: navigator.userAgent, ...report }, null, 2);
    download(fileName(ui.headset, "report"), `${text}\n`);
  }
  const contents = "It has the settings, the status and the recent log, and no sound.";
  return [
    ui.headset.schema && card("Your settings", ...backupRows(ui)),
    card(
      "If something is wrong",
      actionRow("Report for a bug", contents, "Download report", saveReport),
    ),
    card(
      "This headset",
      ...factRows(ui),
      actionRow("Another headset", "If more than one is plugged in.", "Choose…", chooseHeadset),
    ),
  ];
}
