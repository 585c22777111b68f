// All that is stored beside the key and the rows. Volunteers keep it across updates, so its fields are only ever added to.

import { type Row, toLine } from "../rules/row.js";

/** The most that are stored, which take about 200 MB. */
export const mostRequests = 1_000_000;

/** What a volunteer agreed to, under the names of the file's header. */
export interface Consent {
  study: string;
  /** The digest of the terms. */
  consent: string;
  agreed: string;
}

/** What recorded a run. A change in any of it starts another. */
export interface Setup {
  browser: string;
  recorder: string;
  device: "phone" | "computer";
}

export interface Run extends Setup {
  id: number;
  token: number;
  start_us: number;
  end_us: number;
  lost_requests: number;
  /** How often the add-on was ended while it held requests. */
  gaps: number;
}

/** A file that Finish has made. */
export interface SavedFile {
  name: string;
  /** In a sentence or two. */
  holds: string;
  /** Of a summary. */
  content: string;
}

export interface State {
  volunteer: string;
  origin: string;
  shiftWeeks: number;
  consent: Consent;
  /** They agreed to send only that, whatever a later version of the study asks for. */
  sendsSummary: boolean;
  /** Requests that start earlier are left out. In milliseconds since 1970, or null during a pause with no end. */
  recordsFrom: number | null;
  /** The codes of the domains that are kept out. */
  excluded: number[];
  runs: Run[];
  /** How many requests were ever stored, and how many of those were erased. */
  written: number;
  forgotten: number;
  /** Requests by local date. */
  days: Record<string, number>;
  /** The latest row, or "". */
  latest: string;
  /** Requests have ended that are not stored yet. */
  isBehind: boolean;
  /** The latest, and whether it still matches the recording. */
  saved: (SavedFile & { isCurrent: boolean }) | null;
}

/** Returns a whole number of so many random bits, up to 53. */
function randomBits(count: number): number {
  const [bits = 0n] = crypto.getRandomValues(new BigUint64Array(1));
  return Number(BigInt.asUintN(count, bits));
}

export function newState(volunteer: string, consent: Consent): State {
  // Exports move dates back by one to ten years.
  const shiftWeeks = 52 + (randomBits(32) % (520 - 52));
  return {
    volunteer,
    origin: crypto.randomUUID(),
    shiftWeeks,
    consent,
    sendsSummary: true,
    recordsFrom: null,
    excluded: [],
    runs: [],
    written: 0,
    forgotten: 0,
    days: {},
    latest: "",
    isBehind: false,
    saved: null,
  };
}

export function storedRequests(state: State): number {
  return state.written - state.forgotten;
}

/** Returns the run to add to, which it starts if need be. */
export function currentRun(state: State, setup: Setup): Run {
  const last = state.runs.at(-1);
  if (last?.browser === setup.browser && last.recorder === setup.recorder) return last;
  const now = Date.now() * 1000;
  const run = { ...setup, id: state.runs.length + 1, token: randomBits(53), start_us: now, end_us: 0, lost_requests: 0, gaps: 0 };
  state.runs.push(run);
  return run;
}

/** Returns a date such as 2027-03-31. */
export function localDate(milliseconds: number, offsetSeconds = -60 * new Date(milliseconds).getTimezoneOffset()): string {
  return new Date(milliseconds + offsetSeconds * 1000).toISOString().slice(0, 10);
}

/** Notes all that follows from a stored row. */
export function countRow(state: State, row: Row): void {
  const date = localDate(row.start_us / 1000, row.utc_offset);
  state.days[date] = (state.days[date] ?? 0) + 1;
  state.latest = toLine(row);
  const run = state.runs[row.run - 1];
  if (!run) return;
  run.start_us = run.end_us === 0 ? row.start_us : Math.min(run.start_us, row.start_us);
  run.end_us = Math.max(run.end_us, row.start_us);
}

/** Undoes every countRow, so that nothing stays of rows that are erased. */
export function clearCounts(state: State): void {
  state.days = {};
  state.latest = "";
  for (const run of state.runs) {
    run.start_us = Date.now() * 1000;
    run.end_us = 0;
  }
}
