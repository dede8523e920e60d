// SPDX-License-Identifier: MIT
import assert from "node:assert/strict";
import { test } from "node:test";
import { load } from "./page.mjs";

const { names } = load("words", "device/link", "device/headset", "widgets/keys");
const object = (properties) => ({ type: "object", properties });

test("a key that the page has never heard of gets a place, a label and a unit", () => {
  const headset = new names.Headset();
  const threshold_db = { type: "number", minimum: -60, maximum: 0 };
  headset.schema = object({
    microphone: object({ de_esser: { anyOf: [object({ threshold_db }), { type: "boolean" }] } }),
    chat: object({ name: { type: "string" } }),
    buttons: object({ beeps: { anyOf: [{ type: "boolean" }, { enum: ["soft"] }] } }),
  });
  const drawn = () =>
    [...names.listKeys(headset)].map((key) => {
      const { place, label } = names.wordsFor(key.name);
      return [place, label, names.unitOfKey(key.name), names.isSwitchKey(key)].join();
    });

  headset.config = { microphone: { de_esser: false }, chat: false, buttons: {} };
  assert.deepEqual(drawn(), ["microphone,De esser,,true", "general,Buttons beeps,,false"]);
  headset.config.microphone.de_esser = { threshold_db: -20 };
  assert.equal(drawn()[1], "microphone,De esser threshold,dB,false");
});

test("a name from the device is never taken for a member of the page's own objects", () => {
  assert.equal(names.wordsFor("speaker.constructor").label, "Constructor");
  assert.equal(new names.Headset().setting("constructor"), null);
});
