import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { files: ["src/report/*.js"], languageOptions: { sourceType: "script", globals: globals.browser } },
  // These also hold functions that run in the page.
  { files: ["scripts/browser/*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
