// Prints what the add-on makes of each case in a file of vectors: node vectors.js ADDON_FOLDER FILE
import { readFileSync } from "node:fs";
import { argv, stdout } from "node:process";
import { pathToFileURL } from "node:url";

const [folder, file] = argv.slice(2);
const load = (name) => import(pathToFileURL(`${folder}/rules/${name}.js`));
const [{ Hasher, keyAlgorithm }, { reduce }, { parseSite }] = await Promise.all(["hasher", "reduce", "urls"].map(load));

const vectors = JSON.parse(readFileSync(file, "utf8"));
const bytes = Uint8Array.from(vectors.key.match(/../g), (pair) => parseInt(pair, 16));
const hasher = new Hasher(await globalThis.crypto.subtle.importKey("raw", bytes, keyAlgorithm, false, ["sign"]));
const fields = (pairs = []) => pairs.map(([name, value]) => ({ name, value }));

vectors.volunteer = await hasher.volunteer();
for (const site of vectors.sites) {
  try {
    site.domain = await hasher.domain(parseSite(site.text));
  } catch {
    site.domain = 0;
  }
}
for (const exchange of vectors.exchanges) {
  const row = await reduce({ ...exchange, start_us: vectors.start_us, request: fields(exchange.request), response: fields(exchange.response) }, hasher);
  row.top_site = (await hasher.location(exchange.url)).site;
  const given = ["id", "run", "start_us", "utc_offset", "type", "served_by"];
  const known = Object.entries(row).filter(([column, value]) => value !== null && !given.includes(column));
  exchange.row = known.map(([column, value]) => `${column}=${value}`).sort().join(" ");
}
stdout.write(JSON.stringify(vectors));
