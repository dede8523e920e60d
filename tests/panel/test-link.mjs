// SPDX-License-Identifier: MIT
import assert from "node:assert/strict";
import { test } from "node:test";
import { load, randomFrom } from "./page.mjs";

/** The headset's end of docs/remote.md. It echoes each request, after an event. */
class FakeDevice {
  input = Buffer.alloc(0);
  output = Buffer.alloc(0);
  answered = 0;

  constructor(random, troubleShare) {
    this.random = random;
    this.hasTrouble = () => random() < troubleShare;
  }

  async sendFeatureReport(id, bytes) {
    assert.deepEqual([id, bytes.length], [16, 511]);
    if (this.hasTrouble()) throw new Error("lost on the way");
    const report = Buffer.from(bytes);
    this.client = report.readUInt32LE(4);
    this.delivered = report.readUInt32LE(12);
    const data = report.subarray(16, 16 + report.readUInt16LE(2));
    const fresh = data.subarray(this.input.length - report.readUInt32LE(8));
    this.input = Buffer.concat([this.input, fresh.subarray(0, 1 + this.random() * 600)]);
    for (const line of this.input.toString().split("\n").slice(this.answered, -1)) {
      const { text } = JSON.parse(line);
      const reply = text === "no" ? { ok: false, error: "refused" } : { ok: true, text };
      const lines = [{ event: this.answered++ }, reply].map((it) => `${JSON.stringify(it)}\n`);
      this.output = Buffer.concat([this.output, Buffer.from(lines.join(""))]);
    }
    if (this.hasTrouble()) throw new Error("taken, but reported as failed");
  }

  async receiveFeatureReport(id) {
    if (this.hasTrouble()) throw new Error("lost on the way");
    const report = Buffer.alloc(512);
    const data = this.output.subarray(this.delivered).subarray(0, 1 + this.random() * 494);
    report.set([id, this.version ?? 1, this.closed ?? 0]);
    report.writeUInt16LE(data.length, 3);
    report.writeUInt32LE(this.hasTrouble() ? 1 : this.client, 5); // Another program came between.
    report.writeUInt32LE(this.delivered, 9);
    report.writeUInt32LE(this.input.length, 13);
    report.set(data, 17);
    return new DataView(report.buffer, report.byteOffset, 512);
  }
}

function connect(device) {
  const { names, pass } = load("device/link");
  const link = new names.Link();
  return { link, pass, names, end: link.run(device, new AbortController().signal) };
}

test("requests and events arrive once and in order, whatever the cable does", async () => {
  for (let seed = 1; seed <= 20; seed++) {
    const random = randomFrom(seed);
    const { link, pass } = connect(new FakeDevice(random, 0.2));
    const texts = Array.from({ length: 12 }, (_, i) => "é€😀x".repeat(random() * 200) + i);
    const [events, replies] = [[], []];
    link.onEvent = ({ event }) => events.push(event);
    texts[5] = "no";
    for (const text of texts)
      link.request("echo", { text }).then(
        (reply) => replies.push(reply.text),
        (error) => replies.push(error.message),
      );
    for (let seconds = 0; seconds < 60 && replies.length < texts.length; seconds++)
      await pass(1000);
    texts[5] = "refused";
    assert.deepEqual(replies, texts, `seed ${seed}`);
    assert.deepEqual(events, [...texts.keys()], `seed ${seed}`);
  }
});

test("it says why it stopped", async () => {
  const faults = {
    closed: { closed: 1 },
    incompatible: { version: 2 },
    silent: { hasTrouble: () => 1 },
  };
  for (const [reason, fault] of Object.entries(faults)) {
    const { link, pass, names, end } = connect(Object.assign(new FakeDevice(() => 1, 0), fault));
    const request = link.request("echo");
    await pass(4000);
    assert.equal(await end, reason);
    link.end();
    await assert.rejects(request, names.LinkLost);
  }
});

test("a request that the headset would hang up on is refused here", async () => {
  const { link, names } = connect(new FakeDevice(() => 1, 0));
  await assert.rejects(link.request("echo", { text: "é".repeat(32768) }), names.Refusal);
});
