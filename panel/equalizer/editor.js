// SPDX-License-Identifier: MIT
// The card that holds an equaliser: its curve, its numbers, its bypass, and files in and out.
/* exported equalizerCard */
"use strict";

/** Where a new point is farthest from the others. @param {Filter[]} filters */
function freeFrequency(filters) {
  const distance = (/** @type {number} */ hz) =>
    Math.min(...filters.map(({ frequency_hz }) => Math.abs(Math.log(hz / frequency_hz))));
  const candidates = [50, 80, 125, 180, 250, 400, 550, 800, 1250, 1800, 2500, 4000, 5000, 12000];
  return candidates.reduce((best, hz) => (distance(hz) > distance(best) ? hz : best));
}

/**
 * Takes a file that is dropped anywhere on the page, or text that is pasted outside a field, for
 * as long as the card is shown.
 * @param {HTMLElement} node @param {(source: File | string) => unknown} take
 */
function acceptFiles(node, take) {
  /**
   * @template {keyof DocumentEventMap} Kind
   * @param {Kind} kind @param {(event: DocumentEventMap[Kind]) => void} handle
   */
  function listen(kind, handle) {
    document.addEventListener(kind, function listener(event) {
      if (!node.isConnected) document.removeEventListener(kind, listener);
      else if (node.checkVisibility()) handle(event);
    });
  }
  /** @param {DataTransfer | null} data */
  function takeFrom(data) {
    const source = data?.files[0] ?? data?.getData("text/plain");
    node.classList.remove("dropping");
    if (source) take(source);
  }
  listen("dragover", () => node.classList.add("dropping"));
  listen("dragleave", () => node.classList.remove("dropping"));
  listen("drop", (event) => takeFrom(event.dataTransfer));
  listen("paste", (event) => {
    if (!(event.target instanceof HTMLInputElement)) takeFrom(event.clipboardData);
  });
}

/** @param {Ui} ui @param {"speaker" | "microphone"} part */
function equalizerCard(ui, part) {
  const { headset } = ui;
  const draft = new EqualizerDraft(ui, part);
  const graph = new EqualizerGraph(draft);
  const table = equalizerTable(draft, Number(headset.setting(part, "channels")) > 1);
  const isOn = () => !headset.setting(part, "eq_bypass");
  const power = switchField({ id: `${part}.equalizer`, "aria-label": "Equaliser on" }, (on) =>
    ui.changes
      .tune("Equaliser", { [`${part}.eq_bypass`]: !on })
      .then(() => headset.readSettings())
      .catch(unlessLost),
  );
  const preamp = numberField(
    { id: `${part}.preamp` },
    { label: "Overall level", unit: "dB", min: -60, max: 40, step: 0.5 },
    (db) => draft.setPreamp(db),
  );

  /** @param {File | string} source */
  async function load(source) {
    try {
      const count = await draft.load(source instanceof File ? await readText(source) : source);
      const from = source instanceof File ? source.name : "the text";
      if (count !== null) notify(`Took ${count} ${count === 1 ? "point" : "points"} from ${from}.`);
    } catch (error) {
      tell(error);
    }
  }

  function save() {
    const { equalizer, makesRoom, rate } = draft;
    const lines = equalizerLines(makesRoom ? keptBelow(equalizer, 0, rate) : equalizer);
    const name = part === "speaker" ? (headset.values[PRESET] ?? "Headphones") : "Microphone";
    download(`${name} ParametricEQ.txt`, lines.map((line) => `${line}\n`).join(""));
  }

  const addPoint = () => draft.addFilter(freeFrequency(draft.equalizer.filters), 0);
  const add = button({}, addPoint, icon("plus"), "Add a point");
  const remark = el("p", { class: "hint" });
  const body = el(
    "div",
    { inert: true },
    graph.node,
    remark,
    table.node,
    el(
      "div",
      { class: "toolbar" },
      add,
      el("label", { class: "inline" }, "Overall level", preamp.node),
      el("span", { class: "spacer" }),
      button({ class: "quiet" }, () => draft.flatten(), "Make flat"),
      button({ class: "quiet" }, () => pickFile(".txt,text/plain", load), "Import…"),
      button({ class: "quiet" }, save, "Export"),
    ),
  );
  const node = el(
    "section",
    { class: "card equalizer", "aria-label": "Equaliser" },
    el("header", {}, el("h2", {}, "Equaliser"), power.node),
    body,
  );
  acceptFiles(node, (source) => draft.isLoaded && load(source));

  function describeState() {
    if (!isOn()) return "The equaliser is off. Its overall level stays, so that you can compare.";
    const { equalizer, rate, filterFiles } = draft;
    if (filterFiles.length)
      return `The convolution filter ${filterFiles.join(" and ")} is at work too. It is not drawn.`;
    const roomDb = equalizer.preamp_db.all - keptBelow(equalizer, 0, rate).preamp_db.all;
    if (draft.makesRoom && roomDb > 0)
      return `Everything is ${roomDb.toFixed(1)} dB quieter, to make room for the boost.`;
    return "Drag a point, or drop or paste a file from AutoEq or REW.";
  }

  draft.onChange = () => {
    body.inert = !draft.isLoaded;
    add.disabled = draft.isFull;
    graph.draw();
    table.draw();
    preamp.show(draft.equalizer.preamp_db.all);
    setText(remark, describeState());
  };
  const describeKeys = () => JSON.stringify([isOn(), draft.filterFiles]);
  let shownKeys = describeKeys();
  ui.watch(() => {
    power.show(isOn());
    node.classList.toggle("bypassed", !isOn());
    if (shownKeys !== describeKeys()) draft.onChange();
    shownKeys = describeKeys();
    draft.follow().catch(unlessLost);
  });
  return node;
}
