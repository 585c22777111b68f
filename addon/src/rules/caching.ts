// Reduces headers to the numbers and flags that a cache acts on, as internal/headers does.

import { Directive, Source, Type } from "./codes.js";
import { parseDate } from "./dates.js";
import { cut, type Fields, hasToken, leadingNumber, valueOf, wholeNumber } from "./fields.js";
import type { Row } from "./row.js";

/** The value that RFC 9111 gives to any larger number of seconds. */
const mostSeconds = 2 ** 31;

const responseDirectives = new Map([
  ["no-store", Directive.noStore],
  ["no-cache", Directive.noCache],
  ["must-revalidate", Directive.mustRevalidate],
  ["public", Directive.public],
  ["private", Directive.private],
  ["immutable", Directive.immutable],
]);

const requestDirectives = new Map([
  ["no-cache", Directive.requestNoCache],
  ["no-store", Directive.requestNoStore],
  ["only-if-cached", Directive.requestOnlyIfCached],
]);

export function setDirective(row: Row, directive: number, applies = true): void {
  if (applies) row.directives = (row.directives | directive) >>> 0;
}

/** Fills in what both sides of an exchange say to a cache. It accepts any text. */
export function readCaching(row: Row, request: Fields, response: Fields): void {
  for (const { name, value = "" } of request) readRequestField(row, name.toLowerCase(), value.trim());
  for (const { name, value = "" } of response) readResponseField(row, name.toLowerCase(), value.trim());
  readAge(row, valueOf(response, "age") ?? "");
}

function readRequestField(row: Row, name: string, value: string): void {
  switch (name) {
    case "cache-control":
      readRequestDirectives(row, value);
      break;
    case "pragma":
      setDirective(row, Directive.requestPragmaNoCache, hasToken(value, "no-cache"));
      break;
    case "range":
      setDirective(row, Directive.requestRange);
      readRange(row, inBytes(value));
      break;
    case "if-match":
    case "if-unmodified-since":
      setDirective(row, Directive.requestPrecondition);
  }
}

function readResponseField(row: Row, name: string, value: string): void {
  switch (name) {
    case "cache-control":
      readResponseDirectives(row, value);
      break;
    case "pragma":
      setDirective(row, Directive.pragmaNoCache, hasToken(value, "no-cache"));
      break;
    case "date":
      row.date ??= parseDate(value)?.seconds ?? null;
      break;
    case "last-modified":
      setDirective(row, Directive.hasLastModified);
      row.last_modified ??= parseDate(value)?.seconds ?? null;
      break;
    case "expires":
      readExpires(row, value);
      break;
    case "etag":
      setDirective(row, Directive.hasETag, value !== "");
      setDirective(row, Directive.weakETag, value.startsWith("W/"));
      break;
    case "vary":
      setDirective(row, hasToken(value, "*") ? Directive.varyStar : Directive.varies, /[^, \t]/.test(value));
      break;
    case "accept-ranges":
      setDirective(row, Directive.noRanges, hasToken(value, "none"));
      break;
    case "content-range": {
      const [span, total] = cut(inBytes(value), "/");
      readRange(row, span);
      if (row.range_start !== null || span === "*") row.range_total = wholeNumber(total);
    }
  }
}

/** Returns each lower-cased name, with any space before its "=", and its argument. Commas inside quotes don't split. */
function directives(value: string): [name: string, argument: string][] {
  return (value.match(/(?:[^,"]|"[^"]*"?)+/g) ?? []).map((item) => {
    const [name, argument] = cut(item.trim(), "=");
    return [name.toLowerCase(), argument.trim()];
  });
}

function capped(seconds: number | null): number | null {
  return seconds === null ? null : Math.min(seconds, mostSeconds);
}

function readRequestDirectives(row: Row, value: string): void {
  for (const [name, argument] of directives(value)) {
    const seconds = capped(wholeNumber(argument));
    if (name === "max-age") row.request_max_age = seconds;
    else if (name === "min-fresh") row.min_fresh = seconds;
    else if (name === "max-stale") row.max_stale = argument === "" ? mostSeconds : seconds;
    else setDirective(row, requestDirectives.get(name) ?? 0);
  }
}

function readResponseDirectives(row: Row, value: string): void {
  for (const [name, argument] of directives(value)) {
    const bare = name.trim();
    if (bare === "max-age") readMaxAge(row, argument, bare !== name);
    else if (bare === "stale-while-revalidate") row.stale_while_revalidate ??= capped(wholeNumber(argument));
    // no-cache="Set-Cookie" restricts that header alone.
    else setDirective(row, responseDirectives.get(bare) ?? 0, argument === "");
  }
}

function readMaxAge(row: Row, argument: string, isSpaced: boolean): void {
  const isQuoted = /^".*"$/s.test(argument);
  const [number, rest] = leadingNumber(isQuoted ? argument.slice(1, -1) : argument);
  const seconds = capped(number);
  if (row.max_age !== null) {
    row.last_max_age = seconds === row.max_age ? null : seconds;
  } else if (seconds === null) {
    setDirective(row, Directive.maxAgeInvalid);
  } else {
    row.max_age = seconds;
    row.directives = (row.directives & ~Directive.maxAgeInvalid) >>> 0;
    setDirective(row, Directive.maxAgeSpaced, isSpaced);
    setDirective(row, Directive.maxAgeQuoted, isQuoted);
    setDirective(row, isFraction(rest) ? Directive.maxAgeFraction : Directive.maxAgeSuffix, rest !== "");
  }
}

function readAge(row: Row, value: string): void {
  const [first] = cut(value, ",");
  const [number, rest] = leadingNumber(first.trim());
  row.age = capped(number);
  if (number === null) {
    setDirective(row, Directive.ageNegative, first.startsWith("-"));
    return;
  }
  setDirective(row, isFraction(rest) ? Directive.ageFraction : Directive.ageSuffix, rest !== "");
  setDirective(row, Directive.ageList, value.includes(","));
}

function isFraction(afterDigits: string): boolean {
  return afterDigits.startsWith(".") && wholeNumber(afterDigits.slice(1)) !== null;
}

function readExpires(row: Row, value: string): void {
  if (row.expires !== null || row.directives & Directive.expiresInvalid) {
    setDirective(row, Directive.expiresIrregular);
    return;
  }
  const date = value === "0" ? { seconds: 0, isIrregular: false } : parseDate(value);
  row.expires = date?.seconds ?? null;
  setDirective(row, Directive.expiresInvalid, date === null);
  setDirective(row, Directive.expiresIrregular, date?.isIrregular ?? false);
}

/** Returns what follows a range's unit, or "" if that is not bytes. */
function inBytes(value: string): string {
  return /^bytes[ =]*(.*)/s.exec(value.toLowerCase())?.[1] ?? "";
}

/** Several ranges are left unknown. */
function readRange(row: Row, span: string): void {
  const [from, to] = cut(span, "-");
  row.range_start = to.includes(",") ? null : wholeNumber(from);
  row.range_end = row.range_start === null ? null : wholeNumber(to);
}

/** Returns the request headers that the response varies on, and gives a preflight its lifetime. */
export function readVariance(row: Row, response: Fields): string[] {
  if (row.type !== Type.preflight) {
    const names = valueOf(response, "vary")?.toLowerCase().match(/[^, \t]+/g);
    return row.directives & Directive.varies ? [...new Set(names)].sort() : [];
  }
  const lifetime = valueOf(response, "access-control-max-age") ?? "";
  row.max_age = lifetime.startsWith("-") ? 0 : capped(wholeNumber(lifetime));
  setDirective(row, Directive.preflightMaxAge);
  return ["access-control-request-headers", "access-control-request-method", "origin"];
}

export function clearsCache(response: Fields): boolean {
  const value = valueOf(response, "clear-site-data") ?? "";
  return hasToken(value, '"cache"') || hasToken(value, '"*"');
}

/** Removes what a stored copy's headers say of the visit that fetched it, which may have been paused or forgotten. */
export function hideFetchTime(row: Row): void {
  if (row.served_by === Source.diskCache) {
    hideStoredDates(row);
  } else if (row.served_by === Source.revalidated && row.expires && row.date !== null) {
    // A 304 renews Date, but may leave the first fetch's Expires.
    const isOfFirstFetch = row.max_age !== null && row.expires !== row.date + row.max_age;
    row.expires = isOfFirstFetch ? null : Math.max(row.expires, row.date);
  }
}

function hideStoredDates(row: Row): void {
  const day = 24 * 60 * 60;
  const start = Math.trunc(row.start_us / 1e6);
  const fetched = row.date ?? start;
  if (row.expires) {
    const roughLifetime = row.expires > fetched ? 2 ** Math.round(Math.log2(row.expires - fetched)) : 0;
    row.expires = row.max_age === null ? start + roughLifetime : null;
  }
  if (row.last_modified !== null && row.last_modified > Math.min(fetched, start) - day) row.last_modified = null;
  row.date = null;
  row.age = null;
}
