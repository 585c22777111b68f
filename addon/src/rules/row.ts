// A row is all that is kept of a request. It has no field that could hold text.

const idColumns = ["url", "host", "top_site", "frame_site", "validator", "variant"] as const;

const numberColumns = [
  "start_us", "utc_offset", "method", "type", "served_by", "flags", "directives",
  "status", "body_bytes", "header_bytes", "url_length", "connect_us", "first_byte_us", "total_us",
  "max_age", "date", "expires", "last_modified", "age", "stale_while_revalidate", "last_max_age",
  "request_max_age", "max_stale", "min_fresh", "range_start", "range_end", "range_total",
  "decoded_bytes",
] as const;

export const columns = ["id", "run", ...idColumns, ...numberColumns] as const;

type AlwaysKnown = "id" | "run" | "start_us" | "utc_offset" | "method" | "type" | "served_by" | "flags" | "directives";

/** Null stands for absent or unknown. */
export type Row = Record<(typeof idColumns)[number], bigint | null> &
  Record<(typeof numberColumns)[number], number | null> &
  Record<AlwaysKnown, number>;

const blankRow = {
  ...Object.fromEntries(columns.map((column) => [column, null])),
  ...{ id: 0, run: 0, start_us: 0, utc_offset: 0, method: 0, type: 0, served_by: 0, flags: 0, directives: 0 },
} as Row;

export function newRow(): Row {
  return { ...blankRow };
}

/** Returns the row as a line of the add-on's file, with its line end. */
export function toLine(row: Row): string {
  return `[${columns.map((column) => String(row[column])).join()}]\n`;
}

/** JSON.parse would round the IDs. */
export function fromLine(line: string): Row {
  const texts = line.trim().slice(1, -1).split(",");
  const ids: readonly string[] = idColumns;
  const values = columns.map((column, i) => {
    const text = texts[i] ?? "null";
    const parse = ids.includes(column) ? BigInt : Number;
    return [column, text === "null" ? null : parse(text)];
  });
  return Object.fromEntries(values) as Row;
}
