// What the volunteer's page may ask of the background, and what it is told.

import { involves } from "../rules/hasher.js";
import { parseSite } from "../rules/urls.js";
import { study } from "../study.js";
import { consentOfToday, hasAgreed, isOver, isRecording, Recorder } from "./recorder.js";
import { mostRequests, type SavedFile, type Setup, type State, storedRequests } from "./state.js";
import type { Store } from "./store.js";

export const origins = ["http://*/*", "https://*/*"];

const hour = 60 * 60 * 1000;

export type Order =
  | { name: "look" | "agree" | "pause" | "pause-hour" | "resume" | "forget" | "leave" }
  | { name: "exclude" | "include" | "forget-site"; site: string }
  | { name: "saved"; file: SavedFile };

export type Trouble = "no permission" | "limit" | "storage";

export interface Status {
  stage: Stage;
  state: State | undefined;
  trouble: Trouble | undefined;
  /** Requests that could not be stored, with those that a full disk keeps out of the state's count. */
  lost: number;
}

export interface Answer extends Status {
  /** How many requests the order erased. */
  erased: number | undefined;
  /** The codes of the sites that the page has asked about. */
  codes: Record<string, number>;
}

export interface Message {
  order: Order;
  sites: string[];
}

export async function statusOf(recorder: Recorder | undefined): Promise<Status> {
  const state = recorder?.state;
  let trouble: Trouble | undefined;
  if (recorder?.failure) trouble = "storage";
  else if (state && storedRequests(state) >= mostRequests) trouble = "limit";
  else if (!(await browser.permissions.contains({ origins }))) trouble = "no permission";
  const lost = state?.runs.reduce((sum, run) => sum + run.lost_requests, recorder?.lost ?? 0) ?? 0;
  return { stage: stageOf(state, trouble), state, trouble, lost };
}

function stageOf(state: State | undefined, trouble: Trouble | undefined): Stage {
  const now = Date.now();
  if (!state && isOver(now)) return "closed";
  if (!state || !(hasAgreed(state) || isOver(now))) return "consent";
  if (state.saved?.isCurrent) return "finished";
  if (isOver(now)) return "over";
  if (!isRecording(state, now)) return "paused";
  return trouble ? "failing" : "recording";
}

/** A site is a name, or "#" and the code of one whose name is not known. */
export async function codeOf(recorder: Recorder, site: string): Promise<number> {
  return /^#\d+$/.test(site) ? Number(site.slice(1)) : recorder.hasher.domain(parseSite(site));
}

export async function agree(recorder: Recorder | undefined, store: Store, setup: Setup): Promise<Recorder> {
  const agreed = recorder ?? (await Recorder.create(store, setup));
  await agreed.change((state) => {
    state.consent = consentOfToday();
    state.sendsSummary = study.wantsSummary;
    resume(state);
  });
  return agreed;
}

function resume(state: State): void {
  state.recordsFrom = Date.now();
  if (state.saved) state.saved.isCurrent = false;
}

/** Returns how many requests it erased, if the order is to erase. */
export async function obey(recorder: Recorder, order: Order): Promise<number | undefined> {
  const now = Date.now();
  switch (order.name) {
    case "pause":
    case "pause-hour":
      await recorder.change((state) => (state.recordsFrom = order.name === "pause" ? null : now + hour));
      break;
    case "resume":
      await recorder.change(resume);
      break;
    case "exclude":
    case "include": {
      const code = await codeOf(recorder, order.site);
      const others = recorder.state.excluded.filter((other) => other !== code);
      await recorder.change((state) => (state.excluded = order.name === "exclude" ? [...others, code] : others));
      break;
    }
    case "forget":
      // Requests that are still under way belong to that hour too.
      await recorder.change((state) => (state.recordsFrom &&= Math.max(state.recordsFrom, now)));
      return recorder.erase((row) => row.start_us >= (now - hour) * 1000);
    case "forget-site": {
      const code = await codeOf(recorder, order.site);
      return recorder.erase((row) => involves(row, [code]));
    }
    case "saved":
      await recorder.change((state) => (state.saved = { ...order.file, isCurrent: state.recordsFrom === null }));
  }
  return undefined;
}
