import type { SavedFile, State } from "../record/state.js";
import type { Report, Result } from "./engine.js";
import { count } from "./words.js";

export interface Made {
  file: SavedFile;
  /** A blob's. */
  address: string;
}

/** Loads the engine, and frees all its memory at the end. Progress is told the share that is done. */
export function runEngine(wantsSummary: boolean, progress: (share: number) => void): Promise<Result> {
  const worker = new Worker(new URL("engine.js", import.meta.url), { type: "module" });
  const result = new Promise<Result>((resolve, reject) => {
    worker.onerror = () => reject(new Error("a part of the add-on did not load: install it again, without removing it first"));
    worker.onmessage = ({ data }: MessageEvent<Report>) => {
      if ("progress" in data) progress(data.progress);
      else if ("result" in data) resolve(data.result);
      else reject(new Error(data.failure));
    };
  });
  worker.postMessage(wantsSummary);
  return result.finally(() => worker.terminate());
}

/** Makes the one file that the study asks for. */
export async function makeFile({ volunteer, sendsSummary }: State, progress: (share: number) => void): Promise<Made> {
  const { exported, requests, summary, summaryHolds } = await runEngine(sendsSummary, progress);
  const file = sendsSummary
    ? { name: `pocketcache-summary-${volunteer}.json`, holds: summaryHolds, content: summary }
    : { name: `pocketcache-export-${volunteer}.jsonl.gz`, holds: `It holds ${count(requests, "request")}.`, content: "" };
  // With any other type, Firefox may show the file in place of saving it.
  const blob = new Blob([sendsSummary ? summary : exported], { type: "application/octet-stream" });
  return { file, address: URL.createObjectURL(blob) };
}

/** Firefox for Android has no downloads API, so the add-on can't know where the file went, or whether it did. */
export function download({ file, address }: Made): void {
  Object.assign(document.createElement("a"), { href: address, download: file.name }).click();
}
