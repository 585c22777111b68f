// A worker that makes the file to send, with the Go code that capture and replay use. See addon/engine.

import { Store } from "../record/store.js";
import "./wasm_exec.js";

export interface Result {
  /** In gzip. */
  exported: Uint8Array<ArrayBuffer>;
  requests: number;
  /** Of that export, and a sentence on it. Both are "" unless one was asked for. */
  summary: string;
  summaryHolds: string;
}

export type Report = { progress: number } | { result: Result } | { failure: string };

/** What the Go code finds under the global name "host". */
interface Host {
  wantsSummary: boolean;
  readRecording(): AsyncGenerator<Uint8Array>;
  report(report: Report): void;
}

declare class Go {
  importObject: WebAssembly.Imports;
  run(instance: WebAssembly.Instance): Promise<void>;
}

/** Joins small batches, since each call out of WebAssembly is slow. All chunks share a buffer, since Firefox frees garbage late. */
async function* inChunks(texts: AsyncGenerator<string>): AsyncGenerator<Uint8Array> {
  const encoder = new TextEncoder();
  const buffer = new Uint8Array(256 * 1024);
  let length = 0;
  for await (let text of texts) {
    while (text !== "") {
      const { read, written } = encoder.encodeInto(text, buffer.subarray(length));
      length += written;
      text = text.slice(read);
      if (text === "") break;
      yield buffer.subarray(0, length);
      length = 0;
    }
  }
  yield buffer.subarray(0, length);
}

function report(news: Report): void {
  postMessage(news);
}

async function run(wantsSummary: boolean): Promise<void> {
  const store = await Store.open();
  const state = await store.state();
  if (!state) throw new Error("the recording has been deleted");
  const host: Host = { wantsSummary, readRecording: () => inChunks(store.text(state)), report };
  Object.assign(globalThis, { host });
  const go = new Go();
  const { instance } = await WebAssembly.instantiateStreaming(fetch("engine.wasm"), go.importObject);
  await go.run(instance);
  // A result or a failure has ended this worker before now.
  throw new Error("the device ran out of memory: close other tabs and apps");
}

onmessage = ({ data }: MessageEvent<boolean>) => {
  run(data).catch((error: unknown) => report({ failure: error instanceof Error ? error.message : String(error) }));
};
