// Joins Firefox's events into requests. All that it holds is text, and stays in memory.

import { Flag } from "../rules/codes.js";
import type { Fields } from "../rules/fields.js";
import { cacheURL } from "../rules/urls.js";

/** What every event says of a request. */
export interface Context {
  requestId: string;
  url: string;
  method: string;
  type: browser.webRequest.ResourceType;
  timeStamp: number;
  tabId: number;
  originUrl?: string;
  documentUrl?: string;
  /** From the parent up to the tab's own document. */
  frameAncestors?: { url: string }[];
}

/** What the events that end a request add. An error has no status. */
export interface Ending extends Context {
  fromCache?: boolean;
  ip?: string | null;
  statusCode?: number;
  statusLine?: string;
  responseHeaders?: Fields;
  /** With headers and framing. */
  responseSize?: number;
}

/** A request that has just begun, and how it ended once that is known. */
interface Recent {
  context: Context;
  ending?: Ending;
}

interface Beginning {
  /** Undefined if the background page has ended since. */
  time: number | undefined;
  request: Fields;
  /** The URLs that redirected to it. */
  via: string[];
  recent?: Recent;
  /** The request for the same URL just before. If that was served stale, this one may be Firefox's refresh of the copy. */
  follows?: Recent;
}

/** A request, or one hop of a redirect. */
export interface Hop extends Beginning {
  ending: Ending;
  outcome: "completed" | "redirected" | "failed";
  /** Of the reload or the history navigation that it is part of. */
  flags: number;
}

/** A tab's latest page. Firefox may deliver these events before earlier ones of requests, so only times relate the two. */
interface Load {
  url: string;
  flags: number;
  previousCommit: number;
  committed: number;
  loaded: number;
}

/** Several times what a browser has under way. A request that never ends gives way beyond that. */
const mostUnderWay = 8192;

/** How long a hop waits to hear whether it was a reload or a refresh, in milliseconds. */
const patience = 1400;

/** How soon a refresh follows its request, in milliseconds. */
const refreshDelay = 2000;

export class Observer {
  /** By URL, the requests that have just begun. */
  private readonly recent = new Map<string, Recent>();
  private readonly underWay = new Map<string, Beginning>();
  private readonly loads = new Map<number, Load>();
  private ended: Hop[] = [];

  get hasEnded(): boolean {
    return this.ended.length > 0;
  }

  begin(details: browser.webRequest._OnSendHeadersDetails): void {
    const earlier = this.recent.get(details.url);
    const recent = { context: details };
    this.underWay.set(details.requestId, {
      time: details.timeStamp,
      request: details.requestHeaders ?? [],
      via: this.underWay.get(details.requestId)?.via ?? [],
      recent,
      follows: earlier && details.timeStamp - earlier.context.timeStamp < refreshDelay ? earlier : undefined,
    });
    this.recent.set(details.url, recent);
    const [oldest] = this.underWay.keys();
    if (oldest !== undefined && this.underWay.size > mostUnderWay) this.underWay.delete(oldest);
  }

  end(ending: Ending, outcome: Hop["outcome"]): void {
    // Such a redirect is Firefox's own: to HTTPS, or into a service worker.
    if (outcome === "redirected" && !ending.statusCode) return;
    const beginning = this.underWay.get(ending.requestId) ?? withoutBeginning([]);
    this.underWay.delete(ending.requestId);
    if (beginning.recent) beginning.recent.ending = ending;
    if (outcome === "redirected") this.underWay.set(ending.requestId, withoutBeginning([...beginning.via, ending.url]));
    // A request that was blocked before it began reached neither the cache nor the network.
    const wasBlocked = outcome === "failed" && beginning.time === undefined;
    if (!wasBlocked && ending.type !== "speculative") this.ended.push({ ...beginning, ending, outcome, flags: 0 });
  }

  commit(details: browser.webNavigation._OnCommittedDetails): void {
    if (details.frameId !== 0) return;
    let flags = details.transitionType === "reload" ? Flag.reload : 0;
    if (details.transitionQualifiers.includes("forward_back")) flags = Flag.historyNavigation;
    const previousCommit = this.loads.get(details.tabId)?.committed ?? 0;
    this.loads.set(details.tabId, { url: cacheURL(details.url), flags, previousCommit, committed: details.timeStamp, loaded: Infinity });
  }

  loaded({ tabId, frameId, timeStamp }: browser.webNavigation._OnCompletedDetails): void {
    const load = this.loads.get(tabId);
    if (load && frameId === 0) load.loaded = timeStamp;
  }

  /** Hands over the hops that no later event can change, or all. */
  take(all: boolean): Hop[] {
    const { ready = [], waiting = [] } = Object.groupBy(this.ended, (hop) => (!all && this.awaitsMore(hop) ? "waiting" : "ready"));
    this.ended = waiting;
    for (const [url, { context }] of this.recent) {
      if (Date.now() - context.timeStamp > 2 * refreshDelay) this.recent.delete(url);
    }
    for (const hop of ready) {
      const load = this.loads.get(hop.ending.tabId);
      if (load && isPartOf(load, hop)) hop.flags = load.flags;
    }
    return ready;
  }

  private awaitsMore(hop: Hop): boolean {
    const { type, tabId, timeStamp } = hop.ending;
    const isCommitted = (this.loads.get(tabId)?.committed ?? 0) >= startOf(hop);
    const awaitsEarlier = hop.follows !== undefined && hop.follows.ending === undefined;
    return ((type === "main_frame" && !isCommitted) || awaitsEarlier) && Math.abs(Date.now() - timeStamp) < patience;
  }
}

/** In milliseconds since 1970. */
export function startOf(hop: Hop): number {
  return hop.time ?? hop.ending.timeStamp;
}

/** Returns what tells whose request it is. A refresh often has no tab of its own. */
export function ownerOf({ ending, follows }: Hop): Context {
  return ending.tabId === -1 && follows ? follows.context : ending;
}

function isPartOf(load: Load, hop: Hop): boolean {
  const start = startOf(hop);
  if (hop.ending.type !== "main_frame") return load.committed <= start && start <= load.loaded;
  return load.previousCommit < start && start <= load.committed && cacheURL(hop.ending.url) === load.url;
}

function withoutBeginning(via: string[]): Beginning {
  return { time: undefined, request: [], via };
}
