// SPDX-License-Identifier: MIT
// Joins the parts: the frame around the pages, and when each is drawn.
"use strict";

const METERS_EVERY_MS = 50;
const STATUS_EVERY_MS = 2000; // For what has no event, such as the delay.

class App {
  #headset = new Headset();
  #levels = new Levels(this.#headset);
  #changes = new Changes(this.#headset, this.#levels, { agreesToReplug, tell });
  #connection = new Connection(this.#headset, () => this.#showConnection());

  /** @type {{ id: string, title: string, icon: IconName, part?: StreamName, draw(ui: Ui): Child[] }[]} */
  #pages = [
    { id: "home", title: "Home", icon: "headset", draw: homePage },
    { id: "sound", title: "Sound", icon: "curve", part: "speaker", draw: soundPage },
    {
      id: "microphone",
      title: "Microphone",
      icon: "microphone",
      part: "microphone",
      draw: microphonePage,
    },
    { id: "device", title: "Device", icon: "sliders", draw: devicePage },
    {
      id: "help",
      title: "Help",
      icon: "help",
      draw: (ui) => helpPage(ui, () => this.#connection.choose()),
    },
  ];

  /** All that decides which elements the page has. While it stays, they are only updated. */
  #shape = "";
  /** @type {(() => void)[]} */
  #watchers = [];
  /** @type {((meters: Meters) => void)[]} */
  #meterWatchers = [];
  #isUpdateDue = false;

  #undo = button({ class: "quiet round" }, () => this.#retrace("undo"), icon("undo"));
  #redo = button({ class: "quiet round" }, () => this.#retrace("redo"), icon("redo"));

  start() {
    this.#headset.onChange = () => this.#updateSoon();
    byId("history").append(this.#undo, this.#redo);
    byId("brand").prepend(icon("headset"));
    addEventListener("hashchange", () => {
      byId("notes").replaceChildren();
      this.#update();
      scrollTo(0, 0);
      byId("title").focus();
    });
    addEventListener("keydown", (event) => this.#press(event));
    // The browser would leave the page, to show the file.
    for (const kind of ["dragover", "drop"])
      addEventListener(kind, (event) => event.preventDefault());
    this.#repeat(METERS_EVERY_MS, () => this.#readMeters());
    this.#repeat(STATUS_EVERY_MS, () => this.#headset.readStatus());
    this.#connection.start();
  }

  get #isReady() {
    return this.#connection.state === "ready";
  }

  /** @param {number} ms @param {() => Promise<void>} read */
  async #repeat(ms, read) {
    for (;;) {
      const rest = pause(ms);
      if (this.#isReady && !document.hidden) await read().catch(unlessLost);
      await rest;
    }
  }

  async #readMeters() {
    if (!this.#meterWatchers.length) return;
    const { meters } = await this.#headset.request("meters");
    for (const update of this.#meterWatchers) update(meters);
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const isTyping =
      event.target instanceof Element && event.target.matches("dialog *, [type=text]");
    const key = event.key.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
    if (isTyping || !this.#isReady) return;
    event.preventDefault();
    this.#retrace(key === "y" || event.shiftKey ? "redo" : "undo");
  }

  /** It says what it did, since that may be on another page. @param {"undo" | "redo"} way */
  async #retrace(way) {
    const change = (way === "undo" ? this.#changes.undoable : this.#changes.redoable).at(-1);
    if (change && (await this.#changes[way]()))
      notify(`${way === "undo" ? "Undone" : "Redone"}: ${change.label}`);
  }

  #showConnection() {
    const { state } = this.#connection;
    const wasHidden = byId("app").hidden;
    byId("app").hidden = state !== "ready";
    byId("welcome").hidden = state === "ready";
    this.#shape = "";
    if (state === "ready") {
      this.#update();
      if (wasHidden) byId("title").focus();
      return;
    }
    document.title = "Headset settings";
    document.querySelector("dialog")?.close();
    byId("welcome").replaceChildren(welcomePage(state, () => this.#connection.choose()));
    byId("welcome").querySelector("h1")?.focus();
  }

  #updateSoon() {
    if (this.#isUpdateDue) return;
    this.#isUpdateDue = true;
    queueMicrotask(() => {
      this.#isUpdateDue = false;
      this.#update();
    });
  }

  #update() {
    const headset = this.#headset;
    if (!this.#isReady || !headset.status) return;
    const pages = this.#pages.filter(({ part }) => !part || headset.status?.[part]);
    const page = pages.find(({ id }) => `#${id}` === location.hash) ?? pages[0];
    const shape = JSON.stringify([
      page?.id,
      pages.length,
      // A default changes with the preset, and is not drawn.
      Object.entries(headset.controls).map(([name, c]) => [name, { ...c, default: null }]),
      listKeys(headset).map(({ name }) => name),
    ]);
    if (page && shape !== this.#shape) {
      this.#shape = shape;
      this.#drawLinks(pages, page.id);
      this.#drawPage(page.title, page.draw);
    }
    this.#updateFrame(headset.status);
    for (const update of this.#watchers) update();
  }

  /** @param {{ id: string, title: string, icon: IconName }[]} pages @param {string} current */
  #drawLinks(pages, current) {
    const links = pages.map(({ id, title, icon: picture }) =>
      el("a", { href: `#${id}`, "aria-current": id === current && "page" }, icon(picture), title),
    );
    byId("links").replaceChildren(...links);
  }

  /** @param {string} title @param {(ui: Ui) => Child[]} draw */
  #drawPage(title, draw) {
    const focused = document.activeElement;
    const unfolded = [...document.querySelectorAll("details[open]")];
    this.#watchers = [];
    this.#meterWatchers = [];
    const parts = draw({
      headset: this.#headset,
      levels: this.#levels,
      changes: this.#changes,
      watch: (update) => void this.#watchers.push(update),
      watchMeters: (update) => void this.#meterWatchers.push(update),
    });
    setText(byId("title"), title);
    byId("page").replaceChildren(el("div", { class: "cards" }, ...parts));
    for (const { id } of unfolded) document.getElementById(id)?.setAttribute("open", "");
    if (focused && !focused.isConnected)
      (document.getElementById(focused.id) ?? byId("title")).focus({ preventScroll: true });
  }

  /** @param {Status} status */
  #updateFrame(status) {
    const microphone = status.microphone && microphoneState(this.#headset);
    document.title = status.product;
    setText(byId("product"), status.product);
    setText(
      byId("state"),
      microphone ? `Microphone ${microphone.title.toLowerCase()}` : "Connected",
    );
    byId("state").dataset.state = microphone?.kind ?? "idle";
    showProblems(byId("problems"), status.problems);
    for (const [node, verb, change] of /** @type {const} */ ([
      [this.#undo, "Undo", this.#changes.undoable.at(-1)],
      [this.#redo, "Redo", this.#changes.redoable.at(-1)],
    ])) {
      const title = change ? `${verb}: ${change.label}` : verb;
      // A button that is truly disabled would drop the keyboard's focus.
      setAttributes(node, { title, "aria-label": verb, "aria-disabled": String(!change) });
    }
  }
}

new App().start();
