// SPDX-License-Identifier: MIT
// Line drawings on a grid of 24 by 24.
/* exported icon, redrawIcon */
"use strict";

const ICON_MICROPHONE = "M9 6a3 3 0 0 1 6 0v5a3 3 0 0 1-6 0zM5.5 11a6.5 6.5 0 0 0 13 0M12 17.5V21";
const ICON_SPEAKER = "M4 9.5h3L11.5 5.5v13L7 14.5H4z";

const ICONS = {
  headset:
    "M4 14v-2a8 8 0 0 1 16 0v2M4 13h2.5v5H5a1 1 0 0 1-1-1zM20 13h-2.5v5H19a1 1 0 0 0 1-1zM18.5 18c0 2-2 3-5.5 3",
  microphone: ICON_MICROPHONE,
  microphoneOff: `${ICON_MICROPHONE}M4 3.5l16 17`,
  speaker: `${ICON_SPEAKER}M15 9.5a3.5 3.5 0 0 1 0 5M17.5 6.5a7.5 7.5 0 0 1 0 11`,
  speakerOff: `${ICON_SPEAKER}M15.5 9.5l5 5M20.5 9.5l-5 5`,
  curve: "M3 14c3 0 3-8 6-8s3 12 6 12 3-6 6-6",
  sliders: "M4 7h8M17 7h3M4 17h3M12 17h8M14.5 4.5v5M9.5 14.5v5",
  help: "M3 12a9 9 0 1 0 18 0 9 9 0 0 0-18 0M9.5 9.5a2.5 2.5 0 1 1 3.7 2.2c-.8.5-1.2.9-1.2 1.8M12 16.6v.1",
  undo: "M8.5 5 4 9.5 8.5 14M4 9.5h10.5a5 5 0 0 1 0 10H11",
  redo: "M15.5 5 20 9.5 15.5 14M20 9.5H9.5a5 5 0 0 0 0 10H13",
  plus: "M12 6v12M6 12h12",
  cross: "M7 7l10 10M17 7 7 17",
  warning: "M12 4 21 19.5H3zM12 10v4.5M12 17v.1",
  plug: "M9 3v5M15 3v5M6.5 8h11v4a5.5 5.5 0 0 1-11 0zM12 17.5V21",
  lock: "M6 11h12v9H6zM8.5 11V8a3.5 3.5 0 0 1 7 0v3",
  window: "M3.5 5h17v14h-17zM3.5 9h17",
};

/** @typedef {keyof typeof ICONS} IconName */

/** @param {IconName} name */
function icon(name) {
  const attributes = { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" };
  return svg("svg", attributes, svg("path", { d: ICONS[name] }));
}

/** Changes it in place: a click is lost if its element goes. @param {Element} parent @param {IconName} name */
function redrawIcon(parent, name) {
  parent.querySelector(".icon path")?.setAttribute("d", ICONS[name]);
}
