// SPDX-License-Identifier: MIT
// The file that keeps a headset's settings.
/* exported writeBackup, readBackup */
"use strict";

const BACKUP = { format: "usb-headset settings", version: 1 };

/** @param {{ edits: JsonObject, controls: Values }} settings */
function writeBackup(settings) {
  return JSON.stringify({ ...BACKUP, ...settings }, null, 2) + "\n";
}

/** The headset itself checks the edits. @param {string} text @returns {Change} */
function readBackup(text) {
  let backup;
  try {
    backup = JSON.parse(text);
  } catch (error) {
    throw new Refusal(`That file is not a backup from this page, or it is damaged. ${error}`);
  }
  if (backup?.format !== BACKUP.format)
    throw new Refusal("That file is not a backup from this page.");
  if (backup.version !== BACKUP.version)
    throw new Refusal("That backup needs a newer version of this page.");
  if (!isObject(backup.edits) || !isObject(backup.controls))
    throw new Refusal("That backup is damaged: its edits or its controls are missing.");
  return { label: "Restore", edit: { reset: true, set: backup.edits }, controls: backup.controls };
}
