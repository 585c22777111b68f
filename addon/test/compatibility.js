// Holds all that the add-on uses against Mozilla's compatibility data, for the oldest Firefoxes that its manifest admits.
// It prints a line for each feature that it finds: "ok", "lacking" or "unlisted", and the feature.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname } from "node:path";
import { stdout } from "node:process";
import { fileURLToPath } from "node:url";
import ts from "typescript";

const data = createRequire(import.meta.url)("@mdn/browser-compat-data");
const folder = dirname(dirname(fileURLToPath(import.meta.url)));
const manifest = JSON.parse(readFileSync(`${folder}/manifest.json`, "utf8"));
const { gecko, gecko_android } = manifest.browser_specific_settings;
const oldest = { firefox: parseFloat(gecko.strict_min_version), firefox_android: parseFloat(gecko_android.strict_min_version) };

const find = (feature) => feature.split(".").reduce((part, name) => part?.[name], data)?.__compat;
const features = new Set();
/** The fields that the code reads of events. */
const fields = new Set();

/** Adds the features that the data lists, of those that a piece of code may stand for. */
function addListed(...candidates) {
  for (const feature of candidates.filter(find)) features.add(feature);
}

function addManifest(value, feature) {
  addListed(feature);
  for (const [name, part] of typeof value === "object" ? Object.entries(value) : []) {
    addManifest(part, `${feature}.${Array.isArray(value) ? part : name}`);
  }
  if (typeof value === "string") addListed(`${feature}.${value}`);
}

/** Adds a name that the browser, and not the add-on, defines. */
function addName(node, checker) {
  const owner = checker.getSymbolAtLocation(node)?.declarations?.[0];
  if (!owner || !/[/]lib\.[\w.]+\.d\.ts$/.test(owner.getSourceFile().fileName)) return;
  const type = ts.findAncestor(owner.parent, (parent) => parent.name)?.name.text?.replace(/Constructor$|^Readonly/, "");
  const spellings = type ? [`${type}.${node.text}`, `${type}.${node.text}_static`, `${type}.${node.text.replace(/^on/, "")}_event`] : [node.text];
  addListed(...spellings.flatMap((name) => [`api.${name}`, `javascript.builtins.${name}`]));
}

function addCode(node, checker) {
  const [, api, member] = (ts.isPropertyAccessExpression(node) && /^browser\.(\w+)\.(\w+)$/.exec(node.getText())) || [];
  if (api) features.add(`webextensions.api.${api}.${member}`);
  if (ts.isIdentifier(node)) addName(node, checker);
  if (ts.isPropertyAccessExpression(node) && node.expression.getText() === "details") fields.add(node.name.text);
  if (ts.isPropertySignature(node) && ["Context", "Ending"].includes(node.parent.name?.text)) fields.add(node.name.text);
  ts.forEachChild(node, (child) => addCode(child, checker));
}

function isSupported(compatibility, browser) {
  const holds = ({ version_added, version_removed, flags }) => parseFloat(version_added) <= oldest[browser] && !version_removed && !flags;
  return [compatibility.support[browser] ?? []].flat().some(holds);
}

const { config } = ts.readConfigFile(`${folder}/tsconfig.json`, ts.sys.readFile);
const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, folder, {}, `${folder}/tsconfig.json`);
const program = ts.createProgram(fileNames, options);
for (const name of fileNames) addCode(program.getSourceFile(name), program.getTypeChecker());
addManifest(manifest, "webextensions.manifest");
features.delete("webextensions.manifest.browser_specific_settings.gecko_android"); // which a desktop passes over
for (const api of [...features].filter((feature) => feature.startsWith("webextensions.api."))) {
  for (const name of fields) addListed(`${api}.${name}`, `${api}.details.${name}`);
}
addListed("api.Worker.Worker.ecmascript_modules", "webassembly.api.instantiateStreaming_static");

for (const feature of [...features].sort()) {
  const compatibility = find(feature);
  const verdict = compatibility && (Object.keys(oldest).every((browser) => isSupported(compatibility, browser)) ? "ok" : "lacking");
  stdout.write(`${verdict ?? "unlisted"} ${feature}\n`);
}
