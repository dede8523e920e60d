// SPDX-License-Identifier: MIT
// One connection to the headset: lines of JSON, carried in a HID feature report (docs/remote.md).
/* exported Link, pause */
"use strict";

const REPORT = { id: 16, bytes: 511, version: 1, header: 16, closedFlag: 1 };
const REQUEST_LIMIT_BYTES = 64 * 1024;
const PATIENCE_MS = 3000;

/** The headset said no. The message is a sentence for people. */
class Refusal extends Error {}

/** The connection ended before the reply came. */
class LinkLost extends Error {}

/** @param {number} ms @returns {Promise<void>} */
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

class Link {
  /** @type {(event: HeadsetEvent) => void} */
  onEvent = () => {};

  #client = 1 + Math.floor(Math.random() * 0xfffffffe);
  #unsent = new Uint8Array(0);
  #sent = 0;
  #received = 0;
  #decoder = new TextDecoder();
  #partialLine = "";
  /** @type {{ resolve: (reply: any) => void, reject: (error: Error) => void }[]} */
  #awaited = [];
  #ended = false;
  #wake = () => {};

  /**
   * @template {keyof Replies} Command
   * @param {Command} command
   * @param {object} [members]
   * @returns {Promise<Replies[Command]>}
   */
  async request(command, members) {
    const line = new TextEncoder().encode(JSON.stringify({ command, ...members }) + "\n");
    if (this.#ended) throw new LinkLost();
    if (line.length >= REQUEST_LIMIT_BYTES)
      throw new Refusal("That is more than the 64 KB that the headset takes at once.");
    this.#unsent = Uint8Array.from([...this.#unsent, ...line]);
    this.#wake();
    return new Promise((resolve, reject) => this.#awaited.push({ resolve, reject }));
  }

  end() {
    this.#ended = true;
    for (const { reject } of this.#awaited.splice(0)) reject(new LinkLost());
  }

  /**
   * Exchanges reports, and returns the reason why it stopped.
   * @param {HIDDevice} device
   * @param {AbortSignal} unplugged
   * @returns {Promise<"unplugged" | "closed" | "incompatible" | "silent">}
   */
  async run(device, unplugged) {
    let patienceMs = PATIENCE_MS;
    while (patienceMs > 0) {
      const began = performance.now();
      const report = await this.#exchange(device).catch(() => null);
      if (unplugged.aborted) return "unplugged";
      if (report && report.getUint8(0) !== REPORT.version) return "incompatible";
      if (report?.getUint32(4, true) !== this.#client) {
        // The exchange failed, or another program came between its two halves. To get out of step
        // with that program, the wait has to be as long as an exchange can be.
        patienceMs -= report ? 5 : 100;
        await pause(report ? Math.random() * (5 + 2 * (performance.now() - began)) : 100);
        continue;
      }
      if (report.getUint8(1) & REPORT.closedFlag) return "closed";
      patienceMs = PATIENCE_MS;
      if (!this.#take(report)) await this.#rest();
    }
    return unplugged.aborted ? "unplugged" : "silent";
  }

  /** @param {HIDDevice} device @returns {Promise<DataView>} The answer, without its ID. */
  async #exchange(device) {
    const bytes = new Uint8Array(REPORT.bytes);
    const header = new DataView(bytes.buffer);
    const data = this.#unsent.subarray(0, REPORT.bytes - REPORT.header);
    header.setUint8(0, REPORT.version);
    header.setUint16(2, data.length, true);
    header.setUint32(4, this.#client, true);
    header.setUint32(8, this.#sent, true);
    header.setUint32(12, this.#received, true);
    bytes.set(data, REPORT.header);
    await device.sendFeatureReport(REPORT.id, bytes);
    const answer = await device.receiveFeatureReport(REPORT.id);
    return new DataView(answer.buffer, answer.byteOffset + 1, REPORT.bytes);
  }

  /** @param {DataView} report @returns {boolean} Whether any data moved. */
  #take(report) {
    const confirmed = (report.getUint32(12, true) - this.#sent) >>> 0;
    const isNext = report.getUint32(8, true) === this.#received;
    const length = isNext ? report.getUint16(2, true) : 0;
    const start = report.byteOffset + REPORT.header;
    const data = new Uint8Array(report.buffer).subarray(start, start + length);
    this.#unsent = this.#unsent.subarray(confirmed);
    this.#sent = (this.#sent + confirmed) >>> 0;
    this.#received = (this.#received + data.length) >>> 0;

    const lines = (this.#partialLine + this.#decoder.decode(data, { stream: true })).split("\n");
    this.#partialLine = lines.pop() ?? "";
    for (const message of lines.map((line) => JSON.parse(line))) {
      if ("event" in message) this.onEvent(message);
      else if (message.ok) this.#awaited.shift()?.resolve(message);
      else this.#awaited.shift()?.reject(new Refusal(message.error));
    }
    return confirmed > 0 || data.length > 0;
  }

  /** Until the next look for a reply or an event, or until there is something to send. */
  #rest() {
    return new Promise((resolve) => {
      this.#wake = () => resolve(undefined);
      setTimeout(this.#wake, this.#awaited.length ? 3 : 50);
    });
  }
}
