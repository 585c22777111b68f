// Makes rows of what Firefox says about requests.

import { Flag, Source, Type } from "../rules/codes.js";
import { contentLength, lengthOf, valueOf } from "../rules/fields.js";
import type { Hasher } from "../rules/hasher.js";
import { reduce } from "../rules/reduce.js";
import type { Row } from "../rules/row.js";
import { isWeb, siteOf } from "../rules/urls.js";
import { type Context, type Ending, type Hop, ownerOf, startOf } from "./observer.js";

const types: Partial<Record<browser.webRequest.ResourceType, number>> = {
  main_frame: Type.document,
  sub_frame: Type.document,
  stylesheet: Type.stylesheet,
  script: Type.script,
  image: Type.image,
  imageset: Type.image,
  font: Type.font,
  media: Type.media,
  xmlhttprequest: Type.fetch,
  ping: Type.ping,
  beacon: Type.ping,
  web_manifest: Type.manifest,
};

/** Returns the URLs of the frame that asked, and of those around it. The tab's own comes last. A sandboxed one has none. */
export function framesOf({ type, url, documentUrl, frameAncestors = [] }: Context): (string | undefined)[] {
  if (type === "main_frame") return [url];
  const urls = [type === "sub_frame" ? url : documentUrl, ...frameAncestors.map((frame) => frame.url)];
  return urls.map((frame) => frame?.replace(/^blob:/, ""));
}

export async function describe(hop: Hop, hasher: Hasher): Promise<Row> {
  const { ending } = hop;
  const response = ending.responseHeaders ?? [];
  const start = startOf(hop);
  const row = await reduce(
    {
      url: ending.url,
      method: ending.method,
      request: hop.request,
      response,
      type: typeOf(hop),
      served_by: sourceOf(hop),
      start_us: Math.round(start * 1000),
    },
    hasher,
  );
  const earlier = hop.follows?.ending;
  const isRefresh = Boolean(row.stale_while_revalidate) && row.served_by !== Source.diskCache && earlier !== undefined && isHit(earlier);
  if (isRefresh) row.flags |= Flag.backgroundRefresh;
  const frames = framesOf(isRefresh ? ownerOf(hop) : ending);
  const siteID = async (url: string | undefined) => (isWeb(url) ? (await hasher.location(url)).site : null);
  row.frame_site = await siteID(frames[0]);
  row.top_site = await siteID(frames.at(-1));
  row.flags |= hop.flags | flagsOf(hop) | (row.frame_site === null ? Flag.opaqueSite : 0);
  row.utc_offset = -60 * new Date(start).getTimezoneOffset();
  if (hop.time !== undefined) row.total_us = Math.max(0, Math.round((ending.timeStamp - start) * 1000));
  if (hop.outcome !== "failed") {
    row.status = ending.statusCode ?? null;
    row.body_bytes = bodyBytes(hop);
    row.header_bytes = lengthOf(response.filter(({ name }) => !/^(set-cookie$|x-firefox-)/i.test(name)));
  } else if (ending.responseSize) {
    // This holds the headers too, which Firefox does not show.
    row.body_bytes = ending.responseSize;
    row.flags |= Flag.sizeEstimated;
  }
  return row;
}

function typeOf({ ending, request }: Hop): number {
  if (ending.method === "OPTIONS" && valueOf(request, "access-control-request-method")) return Type.preflight;
  if (valueOf(request, "sec-purpose")?.startsWith("prefetch")) return Type.prefetch;
  return types[ending.type] ?? Type.other;
}

function sourceOf({ ending, outcome }: Hop): number {
  if (outcome === "failed") return ending.responseSize ? Source.network : Source.unknown;
  if (isHit(ending)) return Source.diskCache;
  return ending.statusCode === 304 || ending.fromCache ? Source.revalidated : Source.network;
}

/** After a 304, Firefox reports the stored copy. Only the server's address and the bytes of its answer tell that from a hit. */
function isHit({ statusCode, fromCache = false, ip, responseSize }: Ending): boolean {
  return fromCache && statusCode !== 304 && !ip && !responseSize;
}

function flagsOf({ ending: { type, url, originUrl }, outcome }: Hop): number {
  const failed = outcome === "failed" ? Flag.failed : 0;
  if (type === "sub_frame") return failed | Flag.subframeDocument;
  if (type !== "main_frame") return failed;
  const isCrossSite = isWeb(originUrl) && siteOf(originUrl) !== siteOf(url);
  return failed | Flag.mainFrameDocument | (isCrossSite ? Flag.crossSiteStart : 0);
}

/** Returns the size of the body as sent, or null. */
function bodyBytes({ ending, outcome }: Hop): number | null {
  const { method, statusCode, statusLine = "", responseHeaders = [], responseSize } = ending;
  if (statusCode === 304) return null;
  if (method === "HEAD" || statusCode === 204) return 0;
  const declared = contentLength(responseHeaders);
  if (declared !== null || outcome === "redirected") return declared ?? 0;
  // Firefox gives 0 whenever another add-on has listened to the response's start.
  if (ending.fromCache || !responseSize) return null;
  const framed = responseSize - `${statusLine}\r\n\r\n`.length - lengthOf(responseHeaders);
  return Math.max(0, valueOf(responseHeaders, "transfer-encoding") ? withoutChunkMarks(framed) : framed);
}

/** Takes off the framing of one chunk. How many more there were can't be seen. */
function withoutChunkMarks(bytes: number): number {
  return bytes - `${bytes.toString(16)}\r\n\r\n0\r\n\r\n`.length;
}
