/** One header line. */
export interface Field {
  name: string;
  value?: string;
}

/** A message's header lines in their order. */
export type Fields = readonly Field[];

/** Joins the values of a header, whose name is given in lower case. */
export function valueOf(fields: Fields, name: string): string | undefined {
  const values = fields.filter((field) => field.name.toLowerCase() === name).map((field) => field.value?.trim() ?? "");
  return values.length > 0 ? values.join(", ") : undefined;
}

/** The length of the lines as HTTP/1.1 sends them. Firefox joins repeated cookies by line ends. */
export function lengthOf(fields: Fields): number {
  const lines = fields.flatMap(({ name, value = "" }) => value.split("\n").map((part) => `${name}: ${part}\r\n`));
  return lines.join("").length;
}

export function hasToken(list: string, token: string): boolean {
  return list.split(",").some((item) => item.trim().toLowerCase() === token);
}

/** Keeps sums of parsed numbers exact. */
const largestNumber = 2 ** 50;

/** Splits text after its first digits. */
export function leadingNumber(text: string): [number: number | null, rest: string] {
  const digits = /^\d+/.exec(text)?.[0];
  return digits ? [Math.min(Number(digits), largestNumber), text.slice(digits.length)] : [null, text];
}

export function wholeNumber(text: string): number | null {
  const [number, rest] = leadingNumber(text.trim());
  return rest === "" ? number : null;
}

/** Splits text at the first separator. Without one, nothing comes after. */
export function cut(text: string, separator: string): [before: string, after: string] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, ""] : [text.slice(0, at), text.slice(at + separator.length)];
}

export function contentLength(response: Fields): number | null {
  return wholeNumber(cut(valueOf(response, "content-length") ?? "", ",")[0]);
}

/** Returns the text that names this version of the content. Servers weaken an ETag when they compress. */
export function validator(response: Fields): string {
  const etag = valueOf(response, "etag");
  return etag ? etag.replace(/^W\//, "") : (valueOf(response, "last-modified") ?? "");
}

/** Returns text that is equal for two requests exactly when the named headers are. */
export function variant(names: readonly string[], request: Fields): string {
  return names.map((name) => `${name}:${valueOf(request, name) ?? ""}\n`).join("");
}
