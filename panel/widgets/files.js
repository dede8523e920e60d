// SPDX-License-Identifier: MIT
// Files from and to the user's computer.
/* exported download, pickFile, readText */
"use strict";

const FILE_LIMIT_BYTES = 256 * 1024;

/** @param {string} name @param {string} text */
function download(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  el("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}

/** @param {string} accept @param {(file: File) => unknown} use */
function pickFile(accept, use) {
  const input = el("input", { type: "file", accept });
  input.addEventListener("change", () => input.files?.[0] && use(input.files[0]));
  input.click();
}

/** Unlike File.text, FileReader knows UTF-16. @param {File} file @returns {Promise<string>} */
function readText(file) {
  return new Promise((resolve, reject) => {
    if (file.size > FILE_LIMIT_BYTES)
      throw new Refusal(`${file.name} is too large to be a file of settings.`);
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result));
    reader.onerror = () => reject(new Refusal(`${file.name} could not be read.`));
    reader.readAsText(file);
  });
}
