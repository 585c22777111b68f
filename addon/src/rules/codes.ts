// The codes of docs/recording-format.md that the add-on writes.

export const Method = { GET: 1, HEAD: 2, POST: 3, PUT: 4, DELETE: 5, PATCH: 6, OPTIONS: 7, other: 8 } as const;

export const Type = {
  other: 0,
  document: 1,
  stylesheet: 2,
  script: 3,
  image: 4,
  font: 5,
  media: 6,
  fetch: 7,
  prefetch: 8,
  ping: 9,
  preflight: 10,
  manifest: 11,
} as const;

export const Source = { unknown: 0, network: 1, revalidated: 2, diskCache: 3 } as const;

export const Flag = {
  failed: 1 << 0,
  https: 1 << 1,
  hasQuery: 1 << 2,
  hasCGI: 1 << 3,
  mainFrameDocument: 1 << 4,
  subframeDocument: 1 << 5,
  crossSiteStart: 1 << 6,
  reload: 1 << 7,
  historyNavigation: 1 << 8,
  opaqueSite: 1 << 9,
  backgroundRefresh: 1 << 10,
  sizeEstimated: 1 << 11,
} as const;

export const Directive = {
  noStore: 1 << 0,
  noCache: 1 << 1,
  mustRevalidate: 1 << 2,
  public: 1 << 3,
  private: 1 << 4,
  immutable: 1 << 5,
  pragmaNoCache: 1 << 6,
  hasETag: 1 << 7,
  weakETag: 1 << 8,
  hasLastModified: 1 << 9,
  varies: 1 << 10,
  varyStar: 1 << 11,
  noRanges: 1 << 12,
  requestNoCache: 1 << 13,
  requestNoStore: 1 << 14,
  requestPragmaNoCache: 1 << 15,
  requestOnlyIfCached: 1 << 16,
  requestRange: 1 << 17,
  requestPrecondition: 1 << 18,
  maxAgeQuoted: 1 << 19,
  maxAgeFraction: 1 << 20,
  maxAgeSuffix: 1 << 21,
  maxAgeSpaced: 1 << 22,
  maxAgeInvalid: 1 << 23,
  ageFraction: 1 << 24,
  ageSuffix: 1 << 25,
  ageList: 1 << 26,
  ageNegative: 1 << 27,
  expiresIrregular: 1 << 28,
  expiresInvalid: 1 << 29,
  clearsCache: 1 << 30,
  preflightMaxAge: 1 << 31,
} as const;

export function methodCode(name: string): number {
  return Object.entries(Method).find(([known]) => known === name.toUpperCase())?.[1] ?? Method.other;
}
