// Runs the volunteer's page: passes its buttons on to the background, and shows what that answers.

import { type Answer, type Message, type Order, origins } from "../record/control.js";
import { storedRequests } from "../record/state.js";
import { domainOf, hostOf, isWeb } from "../rules/urls.js";
import { download, type Made, makeFile } from "./finish.js";
import { viewOf, withdrawal } from "./view.js";
import { count } from "./words.js";

const lookInterval = 1000;
const howToRemove = "You can remove the add-on on Firefox's page of extensions.";

/** The names of the sites that were kept out on this page. None is ever stored. */
const named = new Set<string>();
let latest: Answer | undefined;
/** What only this page knows, and shows in place of the background's word. */
let own: Partial<View> = {};
let made: Made | undefined;
let isActing = false;

const show = drawStudyPage((action) => void act(action));

function draw(): void {
  show({ stage: "gone", ...(latest && viewOf(latest)), ...own });
}

async function send(order: Order): Promise<Answer> {
  const urls = (await browser.tabs.query({})).filter((tab) => !tab.incognito).map((tab) => tab.url);
  const open = urls.filter(isWeb).map((url) => domainOf(hostOf(url)));
  const message: Message = { order, sites: [...open.sort(), ...named] };
  latest = (await browser.runtime.sendMessage(message)) as Answer;
  return latest;
}

function causeOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).replace(/\.$/, "");
}

async function act(action: Action): Promise<void> {
  if (isActing) return;
  isActing = true;
  own = { message: "One moment…" };
  draw();
  try {
    own = await carryOut(action);
  } catch (error) {
    own = { message: `That did not work: ${causeOf(error)}.` };
  }
  isActing = false;
  draw();
}

async function carryOut({ name, text = "" }: Action): Promise<Partial<View>> {
  switch (name) {
    case "allow":
      await browser.permissions.request({ origins });
      break;
    case "agree":
    case "pause":
    case "pause-hour":
    case "resume":
      await send({ name });
      break;
    case "exclude":
    case "exclude-typed":
    case "include":
      if (!text.startsWith("#")) named.add(text);
      await send({ name: name === "include" ? name : "exclude", site: text });
      break;
    case "forget":
      return erased(await send({ name }));
    case "forget-site":
      return erased(await send({ name, site: text }));
    case "finish":
      return finish().catch((error: unknown) => ({ stage: "unsaved", detail: `No file was saved: ${causeOf(error)}.` }));
    case "decline":
      return { stage: "declined", detail: `Nothing is recorded. ${howToRemove}` };
    case "leave":
      return leave();
  }
  return {};
}

function erased({ erased = 0, state }: Answer): Partial<View> {
  const stale = " A file that you saved earlier is not changed by that: delete it, and finish again to save one that replaces it.";
  return { message: `Erased ${count(erased, "request")}.${erased > 0 && state?.saved?.name ? stale : ""}` };
}

async function finish(): Promise<Partial<View>> {
  const { state } = await send({ name: "pause" });
  if (!state || storedRequests(state) === 0) {
    await send({ name: "saved", file: { name: "", holds: "", content: "" } });
    return {};
  }
  const showProgress = (progress: number) => {
    own = { stage: "saving", detail: "Keep this page open. On a phone this can take a few minutes.", progress };
    draw();
  };
  if (!made || !state.saved?.isCurrent) {
    showProgress(0);
    made = await makeFile(state, showProgress);
  }
  download(made);
  await send({ name: "saved", file: made.file });
  return {};
}

async function leave(): Promise<Partial<View>> {
  const state = latest?.state;
  await send({ name: "leave" });
  made = undefined;
  named.clear();
  const file = state?.saved?.name ? `${state.saved.name} stays among your downloads until you delete it. ` : "";
  return {
    stage: "left",
    detail: "The recording and its key are deleted, and nothing more is recorded.",
    farewell: file + howToRemove,
    id: state ? withdrawal(state) : "",
  };
}

/** A hidden page asks nothing, so that the background can rest. */
async function look(): Promise<void> {
  if (isActing || (latest && document.hidden)) return;
  try {
    await send({ name: "look" });
    if (own.stage === "gone") own = {};
  } catch (error) {
    own = { stage: "gone", detail: `Nothing is recorded, since the add-on can't read its storage: ${causeOf(error)}.` };
  }
  draw();
}

void look();
setInterval(() => void look(), lookInterval);
