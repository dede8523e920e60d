// SPDX-License-Identifier: MIT
// tests/lint runs ESLint from the project's root, to which these paths are relative.
import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  {
    // The page's scripts share one scope. Each names what it exports, and tsc finds unknown names.
    files: ["panel/**"],
    languageOptions: { sourceType: "script" },
    rules: { "no-undef": "off", strict: ["error", "global"] },
  },
  { files: ["tests/**/*.mjs"], languageOptions: { globals: globals.node } },
  { files: ["tests/**/*.js"], languageOptions: { sourceType: "script", globals: globals.browser } },
];
