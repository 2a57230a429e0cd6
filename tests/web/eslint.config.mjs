// Run from the repository's root, by `make lint`.
import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { files: ["clients/web/**"], languageOptions: { globals: globals.browser } },
  { files: ["clients/node/**", "tests/**"], languageOptions: { globals: globals.node } },
];
