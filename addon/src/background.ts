// The background page. Firefox ends it when it is idle, Android at any time, and each of these events starts it again.

import { agree, type Answer, codeOf, type Message, obey, origins, statusOf } from "./record/control.js";
import { type Ending, type Hop, Observer } from "./record/observer.js";
import { Recorder } from "./record/recorder.js";
import type { Setup } from "./record/state.js";
import { Store } from "./record/store.js";
import { study } from "./study.js";

/** In milliseconds. With these and the observer's patience, no request waits for two seconds. */
const batchInterval = 1000;
const retryInterval = 200;

/** What the button shows. At "!" the page opens by itself, since a phone hides the button in a menu. */
const badges: Partial<Record<Stage, string>> = { recording: "on", failing: "!", over: "!" };

interface Storage {
  store: Store;
  setup: Setup;
  recorder: Recorder | undefined;
}

const observer = new Observer();
let storage: Storage | undefined;
let latestTask: Promise<unknown> = Promise.resolve();
let batchTimer: number | undefined;
let shownBadge: string | undefined;

async function openStorage(): Promise<Storage> {
  const [store, { version }, { os }] = await Promise.all([Store.open(), browser.runtime.getBrowserInfo(), browser.runtime.getPlatformInfo()]);
  const setup: Setup = { browser: `Firefox/${version}`, recorder: study.version, device: os === "android" ? "phone" : "computer" };
  return { store, setup, recorder: await Recorder.load(store, setup) };
}

/** Runs one task at a time, and then shows where things stand. */
function inTurn<T>(task: (storage: Storage) => Promise<T> | T): Promise<T> {
  const result = latestTask.then(async () => task((storage ??= await openStorage())));
  latestTask = result.then(showBadge, showBadge).catch(console.error);
  return result;
}

async function showBadge(): Promise<void> {
  const text = storage ? (badges[(await statusOf(storage.recorder)).stage] ?? "off") : "!";
  if (text === shownBadge) return;
  shownBadge = text;
  // The badge outlasts this page, so the volunteer is told once for each start of Firefox.
  const isNews = text === "!" && (await browser.action.getBadgeText({})) !== text;
  await browser.action.setBadgeBackgroundColor({ color: { on: "#137333", "!": "#b3261e" }[text] ?? "#5f6368" });
  await browser.action.setBadgeText({ text });
  if (isNews) await browser.runtime.openOptionsPage();
}

function end(ending: Ending, outcome: Hop["outcome"]): void {
  observer.end(ending, outcome);
  if (batchTimer !== undefined || !observer.hasEnded) return;
  scheduleBatch(batchInterval);
  void inTurn(({ recorder }) => recorder?.expectRows());
}

function scheduleBatch(delay: number): void {
  batchTimer = setTimeout(() => {
    const hops = observer.take(false);
    batchTimer = undefined;
    if (observer.hasEnded) scheduleBatch(retryInterval);
    void inTurn(({ recorder }) => recorder?.add(hops, observer.hasEnded));
  }, delay);
}

async function answer({ order, sites }: Message, opened: Storage): Promise<Answer> {
  if (order.name !== "look") await opened.recorder?.add(observer.take(true), false);
  if (order.name === "agree") opened.recorder = await agree(opened.recorder, opened.store, opened.setup);
  if (order.name === "leave") {
    storage = undefined;
    await opened.store.delete();
    storage = await openStorage();
  }
  const recorder = storage?.recorder;
  const erased = recorder && (await obey(recorder, order));
  const codes: Answer["codes"] = {};
  for (const site of sites) {
    // A tab's host need not be a site's name.
    const code = recorder && (await codeOf(recorder, site).catch(() => undefined));
    if (code) codes[site] = code;
  }
  return { ...(await statusOf(recorder)), erased, codes };
}

// Never listen to onHeadersReceived or onResponseStarted: Firefox then gives every response the size 0.
const filter = { urls: origins };
browser.webRequest.onSendHeaders.addListener((details) => observer.begin(details), filter, ["requestHeaders"]);
browser.webRequest.onBeforeRedirect.addListener((details) => end(details, "redirected"), filter, ["responseHeaders"]);
browser.webRequest.onCompleted.addListener((details) => end(details, "completed"), filter, ["responseHeaders"]);
browser.webRequest.onErrorOccurred.addListener((details) => end(details, "failed"), filter);
// Nothing else may start this page while Firefox starts, not even onStartup: requests then go unseen until it has loaded.
const webPages = { url: [{ schemes: ["http", "https"] }] };
browser.webNavigation.onCommitted.addListener((details) => observer.commit(details), webPages);
browser.webNavigation.onCompleted.addListener((details) => observer.loaded(details), webPages);

browser.runtime.onMessage.addListener((message: Message) => inTurn((opened) => answer(message, opened)));
browser.permissions.onRemoved.addListener(() => void inTurn(({ recorder }) => recorder?.countGap()));
browser.action.onClicked.addListener(() => void browser.runtime.openOptionsPage());
browser.runtime.onInstalled.addListener(() => {
  void inTurn(async ({ recorder }) => {
    if ((await statusOf(recorder)).stage === "consent") await browser.runtime.openOptionsPage();
  });
});
