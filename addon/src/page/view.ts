// Words where things stand, for the page that the add-on shares with capture's study tab.

import type { Answer, Trouble } from "../record/control.js";
import { isOver } from "../record/recorder.js";
import { localDate, mostRequests, type State, storedRequests } from "../record/state.js";
import { fromLine } from "../rules/row.js";
import { study } from "../study.js";
import { count, inWords } from "./words.js";

/** How many of the latest days the chart has. */
const chartDays = 14;

const troubles: Record<Trouble, string> = {
  "no permission": "Firefox does not let the add-on see your sites, so nothing is recorded.",
  limit: `The recording has reached its limit of ${count(mostRequests, "request")}, and has stopped. Please finish, and send your file.`,
  storage: "The device has no room, so nothing is recorded. What was recorded is safe. Make some room, and recording goes on.",
};

const details: Partial<Record<Stage, string>> = {
  consent: "Nothing is recorded until you agree.",
  closed: "It is too late to take part, and nothing is recorded.",
  recording: "Browse as you always do, in other tabs. Private tabs are not recorded.",
  paused: "Nothing is recorded until you resume.",
  over: "Nothing more is recorded. Please save your file, and send it.",
  finished: "Nothing more is recorded. Thank you!",
};

export function viewOf(answer: Answer): View {
  const { stage, state } = answer;
  const view: View = { stage, detail: detailOf(answer), about: study.about, isOver: isOver(Date.now()) };
  if (stage === "consent") {
    view.hasRecording = state !== undefined;
    view.consent = [...study.terms];
    if (state) view.consent.push("This device already has a recording, which becomes part of the file that you would send.");
  }
  if (!state) return view;
  return {
    ...view,
    ...recordingView(state, answer.lost),
    ...sitesView(state, answer.codes),
    ...resultView(state),
    needsPermission: stage === "failing" && answer.trouble === "no permission",
    id: withdrawal(state),
  };
}

function detailOf({ stage, state, trouble }: Answer): string {
  if (stage === "failing" && trouble) return troubles[trouble];
  if (stage !== "paused" || !state?.recordsFrom) return details[stage] ?? "";
  return `Nothing is recorded until ${new Date(state.recordsFrom).toLocaleTimeString("en-GB", { timeStyle: "short" })}.`;
}

export function withdrawal({ volunteer }: State): string {
  return `Your id is ${volunteer}. To withdraw a file that you have sent, quote that id to ${study.contact || "whoever you sent it to."}`;
}

function recordingView(state: State, lost: number): Partial<View> {
  const dates = Object.keys(state.days).sort();
  const days: Day[] = [];
  for (let back = chartDays - 1; back >= 0; back--) {
    const day = new Date();
    day.setDate(day.getDate() - back);
    const date = localDate(day.getTime());
    const name = day.toLocaleDateString("en-GB", { weekday: "short", day: "numeric", month: "short" });
    if (dates[0] !== undefined && date >= dates[0]) days.push({ name, requests: state.days[date] ?? 0 });
  }
  const gaps = state.runs.reduce((sum, run) => sum + run.gaps, 0);
  const total = [
    dates.length > 0 && `In all: ${count(storedRequests(state), "request")} on ${count(dates.length, "day")}.`,
    lost > 0 && `${count(lost, "request")} could not be stored.`,
    gaps > 0 && `Recording was cut off for a moment ${count(gaps, "time")}.`,
  ];
  return { days, total: total.filter(Boolean).join(" "), example: state.latest && inWords(fromLine(state.latest)) };
}

function sitesView({ excluded }: State, codes: Answer["codes"]): Partial<View> {
  const names = new Map(Object.entries(codes).map(([name, code]) => [code, name]));
  const named = [...names].map(([code, name]) => ({ name, excluded: excluded.includes(code) }));
  const nameless = excluded.filter((code) => !names.has(code)).map((code) => ({ name: `#${String(code)}`, excluded: true }));
  const soFar = excluded.length > 0 ? ` So far you keep out ${count(excluded.length, "site")}.` : "";
  return { sites: [...named, ...nameless], excluded: `Type its name, or choose among the sites that you have open.${soFar}` };
}

function resultView({ saved }: State): Partial<View> {
  const leaving = "This stops recording and writes no file. It deletes the recording, its key and your choices.";
  if (!saved) return { leaving: `${leaving} There is no saved file, so nothing will be left to send.` };
  const view: Partial<View> = { leaving: saved.name ? `${leaving} ${saved.name} stays among your downloads until you delete it.` : leaving };
  if (saved.name === "") return { ...view, saved: "Nothing was recorded, so there is no file to send." };
  return {
    ...view,
    hasFile: true,
    saved: `The file to send is ${saved.name}, among Firefox's downloads. If you saved several, send the latest. ${saved.holds}`,
    content: saved.content,
    sendTo: `Send that file and nothing else. Nothing is sent by itself.${study.sendTo && ` Send it to: ${study.sendTo}`}`,
    lastSaved: saved.isCurrent ? "" : `You last saved ${saved.name}. Finish again to save one that replaces it.`,
  };
}
