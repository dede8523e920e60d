// SPDX-License-Identifier: MIT
// An equaliser's curve, with a point for each filter that the pointer and the keys move.
/* exported EqualizerGraph */
"use strict";

const GRAPH = { minHz: 20, maxHz: 20000, left: 36, right: 14, top: 16, bottom: 28 };
const GRAPH_RANGES_DB = [12, 18, 24, 40];
const GRID_HZ = [20, 50, 100, 200, 500, 1000, 2000, 5000, 10000, 20000];

/** @param {number} hz */
const roundHz = (hz) => Number(clamp(hz, GRAPH.minHz, GRAPH.maxHz).toPrecision(3));

class EqualizerGraph {
  #draft;
  #grid = svg("g", { class: "grid", "aria-hidden": "true" });
  #curves = svg("g", { "aria-hidden": "true" });
  #points = svg("g");
  #picture = svg(
    "svg",
    { role: "group", "aria-label": "Curve" },
    this.#grid,
    this.#curves,
    this.#points,
  );
  node = el("div", { class: "graph" }, this.#picture);

  #width = 0;
  #height = 0;
  #rangeDb = 12;
  #isDragging = false;

  /** @param {EqualizerDraft} draft */
  constructor(draft) {
    this.#draft = draft;
    new ResizeObserver(() => this.draw()).observe(this.node);
    this.#picture.addEventListener("dblclick", (event) => {
      if (event.target !== this.#picture || draft.isFull) return;
      const { hz, db } = this.#under(event.clientX, event.clientY);
      draft.addFilter(hz, db);
    });
  }

  /** @param {number} hz */
  #x(hz) {
    const share = Math.log(hz / GRAPH.minHz) / Math.log(GRAPH.maxHz / GRAPH.minHz);
    return GRAPH.left + clamp(share, 0, 1) * (this.#width - GRAPH.left - GRAPH.right);
  }

  /** @param {number} db */
  #y(db) {
    const share = clamp(0.5 - db / this.#rangeDb / 2, 0, 1);
    return GRAPH.top + share * (this.#height - GRAPH.top - GRAPH.bottom);
  }

  /** @param {number} x */
  #hzAt(x) {
    const share = (x - GRAPH.left) / (this.#width - GRAPH.left - GRAPH.right);
    return GRAPH.minHz * (GRAPH.maxHz / GRAPH.minHz) ** share;
  }

  /** @param {number} clientX @param {number} clientY */
  #under(clientX, clientY) {
    const { left, top } = this.#picture.getBoundingClientRect();
    const share = (clientY - top - GRAPH.top) / (this.#height - GRAPH.top - GRAPH.bottom);
    const db = (1 - 2 * clamp(share, 0, 1)) * this.#rangeDb;
    return { hz: roundHz(this.#hzAt(clientX - left)), db: Number(db.toFixed(1)) };
  }

  draw() {
    const { filters, curves = [] } = this.#draft.equalizer;
    this.#width = this.node.clientWidth;
    this.#height = this.node.clientHeight;
    if (this.#width <= GRAPH.left + GRAPH.right) return;
    // The scale stays while a point is held, or the point would slip from under the pointer.
    const gainsDb = filters.map(({ gain_db }) => gain_db ?? 0);
    for (const { points } of curves) gainsDb.push(...points.map(([, db]) => db));
    const mostDb = Math.max(...gainsDb.map(Math.abs));
    if (!this.#isDragging) this.#rangeDb = GRAPH_RANGES_DB.find((db) => db >= mostDb) ?? 40;
    this.#drawGrid();
    this.#drawCurves();
    while (this.#points.children.length > filters.length) this.#points.lastChild?.remove();
    for (const [index, filter] of filters.entries()) {
      const point = this.#points.children[index] ?? this.#points.appendChild(this.#point(index));
      const gain = filter.gain_db === null ? "" : `${formatNumber(filter.gain_db, "dB")} at `;
      setAttributes(point, {
        class: `point ${filter.channel}${index === this.#draft.selected ? " selected" : ""}`,
        transform: `translate(${this.#x(filter.frequency_hz)} ${this.#y(filter.gain_db ?? 0)})`,
        "aria-valuenow": filter.gain_db ?? 0,
        "aria-valuetext": gain + formatNumber(filter.frequency_hz, "Hz"),
      });
    }
  }

  #drawGrid() {
    const [left, right] = [this.#x(GRAPH.minHz), this.#x(GRAPH.maxHz)];
    const [top, bottom] = [this.#y(this.#rangeDb), this.#y(-this.#rangeDb)];
    const columns = GRID_HZ.flatMap((hz) => {
      const x = this.#x(hz);
      const label = hz < 1000 ? `${hz} Hz` : `${hz / 1000} kHz`;
      const fits = this.#width > 560 ? hz < GRAPH.maxHz : Math.log10(hz) % 1 === 0;
      return [
        svg("line", { x1: x, x2: x, y1: top, y2: bottom }),
        ...(fits ? [svg("text", { x, y: bottom + 20, "text-anchor": "middle" }, label)] : []),
      ];
    });
    const rows = [-1, -0.5, 0, 0.5, 1].flatMap((share) => {
      const y = this.#y(share * this.#rangeDb);
      const label = (share > 0 ? "+" : "") + formatNumber(share * this.#rangeDb, null);
      return [
        svg("line", { x1: left, x2: right, y1: y, y2: y, class: !share && "zero" }),
        svg("text", { x: left - 8, y: y + 4, "text-anchor": "end" }, label),
      ];
    });
    this.#grid.replaceChildren(...columns, ...rows);
  }

  #drawCurves() {
    const { equalizer, rate } = this.#draft;
    const [left, right] = [this.#x(GRAPH.minHz), this.#x(GRAPH.maxHz)];
    const pixels = Array.from({ length: right - left + 1 }, (_, i) => left + i);
    const paths = earsOf(equalizer).flatMap((ear) => {
      const response = wholeResponseOf(equalizer, ear, rate);
      const line = pixels.map((x) => `${x} ${this.#y(response(this.#hzAt(x))).toFixed(1)}`);
      const d = `M${line.join("L")}`;
      return [
        svg("path", { class: `area ${ear}`, d: `${d}V${this.#y(0)}H${left}z` }),
        svg("path", { class: `curve ${ear}`, d }),
      ];
    });
    this.#curves.replaceChildren(...paths);
  }

  /** @param {number} index */
  #point(index) {
    const draft = this.#draft;
    const attributes = {
      tabindex: 0,
      role: "slider",
      "aria-label": `Point ${index + 1}`,
      "aria-describedby": "graph-keys",
      "aria-valuemin": -40,
      "aria-valuemax": 40,
    };
    const point = svg(
      "g",
      attributes,
      svg("circle", { class: "halo", r: 18 }),
      svg("circle", { r: 11 }),
      svg("text", { y: 4, "text-anchor": "middle" }, String(index + 1)),
    );
    let gesture = {};
    let grip = { x: 0, y: 0 };
    point.addEventListener("focus", () => {
      gesture = {};
      draft.select(index);
    });
    point.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      const { x, y, width, height } = point.getBoundingClientRect();
      grip = { x: event.clientX - x - width / 2, y: event.clientY - y - height / 2 };
      gesture = {};
      point.setPointerCapture(event.pointerId);
    });
    point.addEventListener("pointermove", (event) => {
      if (!point.hasPointerCapture(event.pointerId)) return;
      const { hz, db } = this.#under(event.clientX - grip.x, event.clientY - grip.y);
      const hasGain = draft.equalizer.filters[index]?.gain_db !== null;
      this.#isDragging = true;
      draft.hold(true);
      draft.changeFilter(index, { frequency_hz: hz, gain_db: hasGain ? db : null }, gesture);
    });
    // Also when the point is taken off the page, which tells only the document.
    point.addEventListener("gotpointercapture", () =>
      document.addEventListener("lostpointercapture", () => this.#letGo(), { once: true }),
    );
    point.addEventListener("keydown", (event) => this.#press(event, index, gesture));
    point.addEventListener("wheel", (event) => {
      // Otherwise, scrolling the page would change whichever point came by.
      if (document.activeElement !== point) return;
      event.preventDefault();
      this.#widen(index, Math.sign(event.deltaY), gesture);
    });
    return point;
  }

  #letGo() {
    this.#isDragging = false;
    this.#draft.hold(false);
  }

  /** @param {number} index @param {number} steps @param {Gesture} gesture */
  #widen(index, steps, gesture) {
    const q = (this.#draft.equalizer.filters[index]?.q ?? 1) / 1.12 ** steps;
    this.#draft.changeFilter(index, { q: Number(clamp(q, 0.1, 30).toFixed(2)) }, gesture);
  }

  /** @param {KeyboardEvent} event @param {number} index @param {Gesture} gesture */
  #press(event, index, gesture) {
    const draft = this.#draft;
    const { frequency_hz = 0, gain_db = null } = draft.equalizer.filters[index] ?? {};
    const up = { ArrowUp: 0.5, ArrowDown: -0.5 }[event.key];
    const semitones = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    const wider = { PageUp: 1, PageDown: -1 }[event.key];
    if (up && gain_db !== null)
      draft.changeFilter(index, { gain_db: clamp(+(gain_db + up).toFixed(1), -40, 40) }, gesture);
    else if (semitones)
      draft.changeFilter(
        index,
        { frequency_hz: roundHz(frequency_hz * 2 ** (semitones / 12)) },
        gesture,
      );
    else if (wider) this.#widen(index, wider, gesture);
    else if (event.key === "Delete") draft.removeFilter(index);
    else return;
    event.preventDefault();
  }
}
