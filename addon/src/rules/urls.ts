import { Flag } from "./codes.js";
import { getDomain, parse } from "./tldts.js";

const suffixRules = { allowPrivateDomains: true, extractHostname: false };

export function isWeb(url: string | undefined): url is string {
  return url !== undefined && /^https?:\/\//i.test(url);
}

/** Returns the URL as a cache keys it: without fragment, user or password. */
export function cacheURL(url: string): string {
  return url.replace(/#.*/s, "").replace(/^([^/?]+:\/\/)[^/?]*@/, "$1");
}

/** Returns the lower-cased host without its port, or "". */
export function hostOf(url: string): string {
  const authority = /^[^/?]+:\/\/([^/?]*)/.exec(cacheURL(url))?.[1] ?? "";
  return authority.replace(/:[^:\]]*$/, "").toLowerCase();
}

/** Returns a host's registrable domain, or the host itself if it is an address or has none. */
export function domainOf(host: string): string {
  const hasDomain = !host.startsWith("[") && !host.split(".").includes("");
  return (hasDomain ? getDomain(host, suffixRules) : null) ?? host;
}

/** Returns the scheme and registrable domain, by which browsers partition their caches. */
export function siteOf(url: string): string {
  return `${urlFlags(url) & Flag.https ? "https" : "http"}://${domainOf(hostOf(url))}`;
}

export function urlFlags(url: string): number {
  return (/^https:/i.test(url) ? Flag.https : 0) | (url.includes("?") ? Flag.hasQuery : 0) | (url.includes("cgi") ? Flag.hasCGI : 0);
}

/** Reports whether a browser trusts a URL's origin as it does one with HTTPS. */
export function isSecure(url: string): boolean {
  return (urlFlags(url) & Flag.https) !== 0 || /^(127(\.\d+){3}|\[::1\]|(.*\.)?localhost)$/.test(hostOf(url));
}

/** Returns the host of a site as a person would type or paste it. Its error does not repeat the text. */
export function parseSite(text: string): string {
  const typed = hostOf(text.includes("://") ? text.trim() : `https://${text.trim()}`).replace(/^[*.]+|\.$/g, "");
  const host = /[^ -~]/.test(typed) ? (URL.parse(`https://${typed}`)?.hostname ?? typed) : typed;
  const isName = (/[.:]/.test(host) || host === "localhost") && !`${host}.`.includes("..");
  if (!isName || /[^!-~]|[*,;"']/.test(host)) {
    throw new Error("this is not a site's name: write it with its ending, as in example.com");
  }
  const { isIcann, publicSuffix } = parse(host, suffixRules);
  if (isIcann && publicSuffix === host) {
    throw new Error("this is only the ending of a name: write the whole site, as in example.co.uk");
  }
  return host;
}
