// Decides which requests are stored, and stores them. Its caller lets one call end before it makes the next.

import { domainCode, Hasher, keyAlgorithm } from "../rules/hasher.js";
import { type Row, toLine } from "../rules/row.js";
import { isWeb } from "../rules/urls.js";
import { study } from "../study.js";
import { describe, framesOf } from "./describe.js";
import { type Hop, ownerOf, startOf } from "./observer.js";
import { countRow, currentRun, localDate, mostRequests, newState, type Setup, type State, storedRequests } from "./state.js";
import type { Store } from "./store.js";

export function isOver(time: number): boolean {
  return study.lastDay !== "" && localDate(time) > study.lastDay;
}

export function hasAgreed(state: State | undefined): state is State {
  return state?.consent.consent === study.digest;
}

export function isRecording(state: State, time: number): boolean {
  return hasAgreed(state) && time >= (state.recordsFrom ?? Infinity) && !isOver(time);
}

export function consentOfToday() {
  return { study: study.name, consent: study.digest, agreed: study.name && localDate(Date.now()) };
}

export class Recorder {
  /** Why the latest rows could not be stored. */
  failure: unknown;
  /** Requests that are lost, and not yet counted in the state. */
  lost = 0;

  private constructor(
    private readonly store: Store,
    private readonly setup: Setup,
    readonly hasher: Hasher,
    public state: State,
  ) {}

  /** Makes a key that no script can read, and a recording that is paused. */
  static async create(store: Store, setup: Setup): Promise<Recorder> {
    const key = await crypto.subtle.generateKey(keyAlgorithm, false, ["sign"]);
    const hasher = new Hasher(key);
    const state = newState(await hasher.volunteer(), consentOfToday());
    await store.create(key, state);
    return new Recorder(store, setup, hasher, state);
  }

  /** Returns undefined if nobody has agreed yet. */
  static async load(store: Store, setup: Setup): Promise<Recorder | undefined> {
    const [key, state] = await Promise.all([store.key(), store.state()]);
    if (!key || !state) return undefined;
    if (state.isBehind) currentRun(state, setup).gaps++;
    state.isBehind = false;
    return new Recorder(store, setup, new Hasher(key), state);
  }

  /** Edits and stores a copy of the state, which counts only once it is stored. */
  async change(edit: (state: State) => void): Promise<void> {
    const state = structuredClone(this.state);
    edit(state);
    await this.store.commit(state);
    this.state = state;
  }

  /** Counts a stretch in which an unknown number of requests go unseen. */
  countGap(): Promise<void> {
    return this.change((state) => currentRun(state, this.setup).gaps++);
  }

  /** Leaves word that requests are waiting, so that a gap is counted if they are never stored. */
  async expectRows(): Promise<void> {
    if (this.state.isBehind || !isRecording(this.state, Date.now())) return;
    await this.change((state) => (state.isBehind = true)).catch((error: unknown) => (this.failure = error));
  }

  /** Stores the hops that may be kept. Those that can't be stored are counted. */
  async add(hops: Hop[], moreAreWaiting: boolean): Promise<void> {
    const rows = await this.rowsOf(hops.filter((hop) => isRecording(this.state, startOf(hop))));
    if (rows.length + this.lost === 0 && !this.state.isBehind) return;
    const state = structuredClone(this.state);
    const run = currentRun(state, this.setup);
    const kept = rows.slice(0, Math.max(0, mostRequests - storedRequests(state)));
    for (const row of kept) {
      row.id = ++state.written;
      row.run = run.id;
      countRow(state, row);
    }
    run.lost_requests += this.lost + rows.length - kept.length;
    state.isBehind = moreAreWaiting;
    try {
      await this.store.commit(state, kept.map(toLine).join(""));
      this.state = state;
      this.lost = 0;
      this.failure = undefined;
    } catch (error) {
      this.lost += rows.length;
      this.failure = error;
    }
  }

  private async rowsOf(hops: Hop[]): Promise<Row[]> {
    const countLost = () => {
      this.lost++;
      return undefined;
    };
    const rows = await Promise.all(hops.map((hop) => this.rowOf(hop).catch(countLost)));
    return rows.filter((row) => row !== undefined);
  }

  /** Returns undefined for a request of Firefox's own pages, or one that has to do with a site that is kept out. */
  private async rowOf(hop: Hop): Promise<Row | undefined> {
    const { excluded } = this.state;
    const frames = framesOf(ownerOf(hop));
    const top = frames.at(-1);
    // A sandboxed page can't be told from one that is kept out.
    if (top === undefined ? excluded.length > 0 : !isWeb(top)) return undefined;
    const involved = [hop.ending.url, ...hop.via, ...frames, ...framesOf(hop.ending)].filter(isWeb);
    for (const url of excluded.length > 0 ? involved : []) {
      if (excluded.includes(domainCode((await this.hasher.location(url)).host))) return undefined;
    }
    return describe(hop, this.hasher);
  }

  /** Returns how many rows it erased. */
  async erase(isErased: (row: Row) => boolean): Promise<number> {
    const state = structuredClone(this.state);
    const before = state.forgotten;
    await this.store.erase(state, (row) => {
      if (isErased(row) && state.saved) state.saved.isCurrent = false;
      return isErased(row);
    });
    this.state = state;
    return state.forgotten - before;
  }
}
