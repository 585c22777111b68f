// Numbers and rows in words, as internal/record/display has them.

import { Directive, Flag, Source, Type } from "../rules/codes.js";
import type { Row } from "../rules/row.js";

export function count(number: number, noun: string): string {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

const types: Record<number, string> = {
  [Type.document]: "a page",
  [Type.stylesheet]: "a style sheet",
  [Type.script]: "a script",
  [Type.image]: "a picture",
  [Type.font]: "a font",
  [Type.media]: "sound or video",
  [Type.fetch]: "some data",
};

const sources: Record<number, string> = {
  [Source.network]: "It came from the internet.",
  [Source.revalidated]: "The browser had a copy, and checked that it was still good.",
  [Source.diskCache]: "It came from the browser's cache.",
};

function code(id: bigint | null): string {
  return BigInt.asUintN(64, id ?? 0n).toString(16).padStart(16, "0");
}

function outcome({ flags, directives, max_age }: Row): string {
  const day = 24 * 60 * 60;
  if (flags & Flag.failed) return "It failed, or was cut short.";
  if (directives & Directive.noStore) return "No copy may be kept.";
  if (!max_age) return "";
  const span = max_age >= 2 * day ? count(Math.floor(max_age / day), "day") : count(max_age, "second");
  return `A copy may be used for ${span}.`;
}

export function inWords(row: Row): string {
  const time = new Date(row.start_us / 1000).toLocaleString("en-GB", { dateStyle: "full", timeStyle: "medium" });
  const size = row.body_bytes ? ` of ${count(row.body_bytes, "byte")}` : "";
  const sentences = [
    `On ${time}, the browser asked for ${types[row.type] ?? "something"}${size}.`,
    `In place of its address there is the code ${code(row.url)}, and in place of the site's name ${code(row.top_site)}.`,
    sources[row.served_by],
    outcome(row),
  ];
  return sentences.filter(Boolean).join(" ");
}
