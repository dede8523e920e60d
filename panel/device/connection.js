// SPDX-License-Identifier: MIT
// Finds the headset through WebHID, and finds it again when it has been away.
/* exported Connection */
"use strict";

/**
 * @typedef {"unsupported" | "insecure" | "blocked" | "start" | "unchosen" | "denied" | "connecting"
 *   | "unplugged" | "replugging" | "silent" | "incompatible" | "ready"} ConnectionState
 */

const HEADSET_COLLECTION = { usagePage: 0xff00, usage: 0x5548 };

/** @param {HIDDevice} device */
const isHeadset = (device) =>
  device.collections.some(
    ({ usagePage, usage }) =>
      usagePage === HEADSET_COLLECTION.usagePage && usage === HEADSET_COLLECTION.usage,
  );

class Connection {
  /** @type {ConnectionState} */
  state = "connecting";

  #headset;
  #onChange;
  /** @type {{ device: HIDDevice, unplugged: AbortController } | null} */
  #inUse = null;

  /** @param {Headset} headset @param {() => void} onChange */
  constructor(headset, onChange) {
    this.#headset = headset;
    this.#onChange = onChange;
  }

  /** Takes a headset that the user has allowed before, now or when it appears. */
  async start() {
    if (!navigator.hid) return this.#enter(isSecureContext ? "unsupported" : "insecure");
    navigator.hid.addEventListener("connect", ({ device }) => {
      if (!this.#inUse && isHeadset(device)) this.#use(device);
    });
    navigator.hid.addEventListener("disconnect", ({ device }) => {
      if (device !== this.#inUse?.device) return;
      this.#release();
      this.#enter(this.#headset.replugging ? "replugging" : "unplugged");
    });
    const allowed = await navigator.hid.getDevices().catch(() => null);
    const device = allowed?.find(isHeadset);
    if (this.#inUse) return;
    if (device) this.#use(device);
    else this.#enter(allowed ? "start" : "blocked");
  }

  /** Has the browser list the headsets. It allows that only in answer to a click. */
  async choose() {
    const filters = [HEADSET_COLLECTION];
    const chosen = await navigator.hid.requestDevice({ filters }).catch(() => null);
    const device = chosen?.find(isHeadset);
    if (device && device !== this.#inUse?.device) this.#use(device);
    else if (!this.#inUse) this.#enter(chosen ? "unchosen" : "blocked");
  }

  /** @param {ConnectionState} state */
  #enter(state) {
    this.state = state;
    this.#onChange();
  }

  #release() {
    this.#inUse?.unplugged.abort();
    this.#inUse?.device.close().catch(() => {}); // One that has gone is closed already.
    this.#inUse = null;
  }

  /** @param {HIDDevice} device */
  async #use(device) {
    const unplugged = new AbortController();
    this.#release();
    this.#inUse = { device, unplugged };
    this.#enter("connecting");
    const end = await device.open().then(
      () => this.#talk(device, unplugged.signal),
      () => /** @type {const} */ ("denied"),
    );
    if (end === "unplugged" || unplugged.signal.aborted) return;
    this.#release();
    this.#enter(end);
  }

  /** @param {HIDDevice} device @param {AbortSignal} unplugged */
  async #talk(device, unplugged) {
    // The headset closes a connection that has been quiet, as that of a hidden tab can be.
    for (let isSameHeadset = false; ; isSameHeadset = true) {
      const link = new Link();
      this.#headset.attach(link, isSameHeadset).then(
        () => unplugged.aborted || this.#enter("ready"),
        (error) => {
          if (error instanceof LinkLost || unplugged.aborted) return;
          this.#release();
          this.#enter("incompatible");
        },
      );
      const end = await link.run(device, unplugged).catch((error) => {
        if (!(error instanceof SyntaxError)) throw error;
        return /** @type {const} */ ("incompatible");
      });
      link.end();
      if (end !== "closed") return end;
      // With more programs than the headset serves, each would displace another without end.
      await pause(250);
      if (unplugged.aborted) return "unplugged";
    }
  }
}
