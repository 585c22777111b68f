import { clearsCache, hideFetchTime, readCaching, readVariance, setDirective } from "./caching.js";
import { Directive, methodCode, Source } from "./codes.js";
import { type Fields, validator, variant } from "./fields.js";
import type { Hasher } from "./hasher.js";
import { newRow, type Row } from "./row.js";
import { cacheURL, isSecure, urlFlags } from "./urls.js";

/** What any browser says of a request. It holds text, and so is never stored. */
export interface Exchange {
  url: string;
  method: string;
  request: Fields;
  response: Fields;
  type: number;
  served_by: number;
  start_us: number;
}

/** Applies the rules that the add-on shares with capture. testdata/vectors.json holds both to them. */
export async function reduce(exchange: Exchange, hasher: Hasher): Promise<Row> {
  const { url, request, response, type, served_by, start_us } = exchange;
  const row = { ...newRow(), type, served_by, start_us };
  row.method = methodCode(exchange.method);
  row.flags = urlFlags(cacheURL(url));
  row.url_length = cacheURL(url).length;
  readCaching(row, request, response);
  const varyNames = readVariance(row, response);
  setDirective(row, Directive.clearsCache, served_by !== Source.diskCache && clearsCache(response) && isSecure(url));
  hideFetchTime(row);
  [row.url, { host: row.host }, row.validator, row.variant] = await Promise.all([
    hasher.url(url),
    hasher.location(url),
    hasher.validator(validator(response)),
    hasher.variant(variant(varyNames, request)),
  ]);
  return row;
}
