// SPDX-License-Identifier: MIT
// A stand-in for navigator.hid, whose one device is the hidraw node in the virtual board.
// tests/board/vboard/webhid.py answers it: through Playwright in a scenario, and by HTTP in the demo.
"use strict";

(() => {
  const LOOK_EVERY_MS = 500;

  const post = (message) =>
    fetch("board", { method: "POST", body: JSON.stringify(message) }).then((reply) => reply.json());

  async function ask(verb, members = {}) {
    const { result, error } = await (window.askBoard ?? post)({ verb, arguments: members });
    if (error) throw new DOMException(error, "NotAllowedError");
    return result;
  }

  class Device {
    opened = false;
    #id;

    constructor({ id, product, collections }) {
      this.#id = id;
      this.productName = product;
      this.collections = collections;
    }

    async open() {
      if (this.opened) throw new DOMException("The device is already open.", "InvalidStateError");
      await ask("open");
      this.opened = true;
    }

    async close() {
      this.opened = false;
    }

    async sendFeatureReport(report, data) {
      await this.#transfer({ report, data: btoa(String.fromCharCode(...data)) });
    }

    async receiveFeatureReport(report) {
      const bytes = Uint8Array.from(atob(await this.#transfer({ report })), (c) => c.charCodeAt(0));
      return new DataView(bytes.buffer);
    }

    #transfer(members) {
      if (!this.opened) throw new DOMException("The device must be opened.", "InvalidStateError");
      return ask("io", { device: this.#id, ...members });
    }
  }

  class Hid extends EventTarget {
    #devices = new Map();

    async getDevices() {
      return (await ask("list")).map((found) => this.#adopt(found));
    }

    async requestDevice({ filters }) {
      if (!navigator.userActivation.isActive)
        throw new DOMException("It needs a user's gesture.", "SecurityError");
      return (await ask("choose", { filters })).map((found) => this.#adopt(found));
    }

    #adopt(found) {
      if (!this.#devices.has(found.id)) this.#devices.set(found.id, new Device(found));
      return this.#devices.get(found.id);
    }

    async watch() {
      const tell = (kind, device) => this.dispatchEvent(Object.assign(new Event(kind), { device }));
      for (;;) {
        await new Promise((resolve) => setTimeout(resolve, LOOK_EVERY_MS));
        const present = await ask("list").catch(() => []);
        for (const [id, device] of this.#devices) {
          if (present.some((found) => found.id === id)) continue;
          this.#devices.delete(id);
          tell("disconnect", device);
        }
        for (const found of present)
          if (!this.#devices.has(found.id)) tell("connect", this.#adopt(found));
      }
    }
  }

  const hid = new Hid();
  Object.defineProperty(navigator, "hid", { value: hid, configurable: true });
  hid.watch();
})();
