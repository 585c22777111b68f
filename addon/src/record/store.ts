// The add-on's IndexedDB. Each change is one transaction, so being ended at any moment leaves it whole.

import { columns, fromLine, type Row } from "../rules/row.js";
import { clearCounts, countRow, type State, storedRequests } from "./state.js";

const databaseName = "pocketcache";
const storageVersion = 1;

/** "about" holds the key and the state. "batches" holds rows as the lines of the add-on's file, some to each entry. */
const storeNames = ["about", "batches"];

/** How many batches are in memory at a time. */
const batchesAtOnce = 200;

function resultOf<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error ?? new Error("the storage failed"));
  });
}

export class Store {
  private constructor(private readonly database: IDBDatabase) {
    database.onversionchange = () => database.close();
  }

  static async open(): Promise<Store> {
    const request = indexedDB.open(databaseName, storageVersion);
    request.onupgradeneeded = () => {
      request.result.createObjectStore("about");
      request.result.createObjectStore("batches", { autoIncrement: true });
    };
    return new Store(await resultOf(request));
  }

  /** Removes the database's files too. */
  async delete(): Promise<void> {
    this.database.close();
    await resultOf(indexedDB.deleteDatabase(databaseName));
  }

  private read<T>(name: string): Promise<T | undefined> {
    return resultOf(this.database.transaction("about").objectStore("about").get(name) as IDBRequest<T | undefined>);
  }

  key(): Promise<CryptoKey | undefined> {
    return this.read("key");
  }

  state(): Promise<State | undefined> {
    return this.read("state");
  }

  private async write(change: (about: IDBObjectStore, batches: IDBObjectStore) => Promise<void> | void): Promise<void> {
    const transaction = this.database.transaction(storeNames, "readwrite");
    const committed = new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error ?? new Error("the storage failed"));
    });
    await Promise.all([committed, change(transaction.objectStore("about"), transaction.objectStore("batches"))]);
  }

  create(key: CryptoKey, state: State): Promise<void> {
    return this.write((about) => {
      about.add(key, "key");
      about.add(state, "state");
    });
  }

  /** Stores the state, and the lines of any new rows. */
  commit(state: State, lines = ""): Promise<void> {
    return this.write((about, batches) => {
      if (lines !== "") batches.add(lines);
      about.put(state, "state");
    });
  }

  /** Erases rows, and stores the state with its counts corrected. */
  erase(state: State, isErased: (row: Row) => boolean): Promise<void> {
    const keeps = (line: string) => {
      const row = fromLine(line);
      if (isErased(row)) {
        state.forgotten++;
        return false;
      }
      countRow(state, row);
      return true;
    };
    return this.write(async (about, batches) => {
      clearCounts(state);
      for await (const [key, lines] of eachBatch(() => batches)) {
        const kept = lines.match(/.*\n/g)?.filter(keeps).join("") ?? "";
        if (kept === "") batches.delete(key);
        else if (kept !== lines) batches.put(kept, key);
      }
      about.put(state, "state");
    });
  }

  /** Yields the whole recording in the add-on's format. */
  async *text(state: State): AsyncGenerator<string> {
    yield `${JSON.stringify(headerOf(state))}\n`;
    for await (const [, lines] of eachBatch(() => this.database.transaction("batches").objectStore("batches"))) yield lines;
  }
}

async function* eachBatch(store: () => IDBObjectStore): AsyncGenerator<[key: IDBValidKey, lines: string]> {
  for (let last: IDBValidKey | undefined = 0; last !== undefined; ) {
    const batches = store();
    const range = IDBKeyRange.lowerBound(last, true);
    const [keys, texts]: [IDBValidKey[], string[]] = await Promise.all([
      resultOf(batches.getAllKeys(range, batchesAtOnce)),
      resultOf(batches.getAll(range, batchesAtOnce) as IDBRequest<string[]>),
    ]);
    for (const [i, key] of keys.entries()) yield [key, texts[i] ?? ""];
    last = keys.at(-1);
  }
}

function headerOf(state: State) {
  const { volunteer, consent } = state;
  const unseen = "memory-hits worker-hits cache-modes cut-responses";
  return {
    pocketcache_addon: 1,
    kind: "recorded",
    origin: state.origin,
    id_space: volunteer,
    requests: storedRequests(state),
    shift_weeks: state.shiftWeeks,
    forgotten: state.forgotten,
    runs: state.runs.map((run) => ({ ...run, ...consent, volunteer, program: "addon", unseen, end_us: run.end_us || run.start_us })),
    columns,
  };
}
