// SPDX-License-Identifier: MIT
// What the page shows while it has no headset: why, and what to do about it.
/* exported welcomePage */
"use strict";

/**
 * @type {Record<Exclude<ConnectionState, "ready">, {
 *   icon: IconName, title: string, text: string, steps?: string[], action?: string }>}
 */
const WELCOMES = {
  start: {
    icon: "headset",
    title: "Set up your headset",
    text: "Plug it into this computer, click Connect, and choose it in the browser’s list.",
    action: "Connect",
  },
  connecting: { icon: "headset", title: "Connecting…", text: "" },
  unchosen: {
    icon: "plug",
    title: "No headset was chosen",
    text: "If it was not in the list:",
    steps: [
      "Give it a minute to start after you plug it in.",
      "Try another cable, since some carry only power. On a Pi Zero, use the socket marked USB.",
      'If it plays sound all the same, its software is older than this page, or its configuration has `"remote": false`.',
    ],
    action: "Try again",
  },
  denied: {
    icon: "lock",
    title: "The browser may not open the headset",
    text: "It found the headset, but the system refused it access.",
    steps: [
      "On Linux, install the package `usb-headset-desktop`, or copy the project’s `desktop/70-usb-headset.rules` to `/etc/udev/rules.d`. Then plug the headset in again.",
      "A browser from Snap or Flatpak also needs permission to use devices.",
      "On other systems, close any program that has taken the headset for itself.",
    ],
    action: "Try again",
  },
  blocked: {
    icon: "lock",
    title: "This page may not use devices",
    text: "Allow HID devices in the browser’s site settings. On a computer from work or school, ask whoever manages it.",
    action: "Try again",
  },
  unplugged: {
    icon: "plug",
    title: "The headset is unplugged",
    text: "Plug it in, and this page finds it again. If it does not, click Connect.",
    action: "Connect",
  },
  replugging: {
    icon: "plug",
    title: "The headset is reconnecting",
    text: "The browser may take it for a new device. If so, click Connect and choose it again.",
    action: "Connect",
  },
  silent: {
    icon: "warning",
    title: "The headset does not answer",
    text: "Try again. If that does not help, unplug it and plug it in again.",
    action: "Try again",
  },
  incompatible: {
    icon: "warning",
    title: "This page does not fit the headset",
    text: "They are of different versions. Use the page that came with the headset’s software.",
    action: "Try again",
  },
  unsupported: {
    icon: "window",
    title: "Open this page in Chrome or Edge",
    text: "This browser cannot talk to the headset. Chrome, Edge and Chromium on a computer can; Firefox, Safari and phones cannot. The headset’s sound works without this page.",
  },
  insecure: {
    icon: "window",
    title: "Open this page from your own computer",
    text: "Browsers keep devices from a page that comes over plain HTTP. Copy the page’s folder to this computer, and open `index.html` in Chrome or Edge.",
  },
};

/** @param {Exclude<ConnectionState, "ready">} state @param {() => unknown} connect */
function welcomePage(state, connect) {
  const { icon: picture, title, text, steps, action } = WELCOMES[state];
  return el(
    "div",
    { class: "welcome", "data-state": state },
    el("div", { class: "emblem" }, icon(picture)),
    el("h1", { tabindex: -1 }, title),
    el("p", {}, ...withCode(text)),
    steps && el("ul", {}, ...steps.map((step) => el("li", {}, ...withCode(step)))),
    action && button({ class: "primary large" }, connect, action),
    state === "start" &&
      el("p", { class: "hint" }, "Settings are kept in the headset. Nothing leaves this computer."),
  );
}
