// Run from the project's folder, so that it also covers the page that the add-on shares with capture.
import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

export default defineConfig(
  js.configs.recommended,
  {
    files: ["addon/src/**/*.ts", "internal/record/studytab/*.{js,ts}"],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { project: "tsconfig.json", tsconfigRootDir: import.meta.dirname } },
    rules: {
      "no-undef": "off", // the type checker's job
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
    },
  },
  { files: ["internal/record/studytab/*.js"], languageOptions: { sourceType: "script" } },
);
