// Turns the text of a request into keyed hashes, as internal/record/anon does.

import type { Row } from "./row.js";
import { cacheURL, domainOf, hostOf, siteOf } from "./urls.js";

/** The kind of text goes into its hash. Recordings depend on these values. */
const Kind = { volunteer: "i", url: "u", domain: "d", host: "h", site: "s", validator: "e", variant: "v" } as const;

const mostRemembered = 4096;

export const keyAlgorithm = { name: "HMAC", hash: "SHA-256", length: 256 };

/** The IDs of a URL's host and site. The upper half of each is the code of its domain. */
export interface Location {
  host: bigint;
  site: bigint;
}

/** Returns the code of the registrable domain in a host's or site's ID. */
export function domainCode(id: bigint): number {
  return Number(BigInt.asUintN(32, id >> 32n));
}

/** Reports whether the request went to one of the domains, or came from one of their pages or frames. */
export function involves(row: Row, domains: readonly number[]): boolean {
  return [row.host, row.top_site, row.frame_site].some((id) => id !== null && domains.includes(domainCode(id)));
}

export class Hasher {
  private readonly encoder = new TextEncoder();
  private readonly remembered = new Map<string, Promise<Location>>();

  constructor(private readonly key: CryptoKey) {}

  /** IDs are signed, as SQLite stores them. */
  private async sum(kind: string, text: string): Promise<bigint> {
    const digest = await crypto.subtle.sign("HMAC", this.key, this.encoder.encode(kind + text));
    return new DataView(digest).getBigInt64(0) || 1n;
  }

  async volunteer(): Promise<string> {
    const id = BigInt.asUintN(64, await this.sum(Kind.volunteer, ""));
    return id.toString(16).padStart(16, "0");
  }

  url(url: string): Promise<bigint> {
    return this.sum(Kind.url, cacheURL(url));
  }

  async validator(text: string): Promise<bigint | null> {
    return text === "" ? null : this.sum(Kind.validator, text);
  }

  async variant(text: string): Promise<bigint | null> {
    return text === "" ? null : this.sum(Kind.variant, text);
  }

  async domain(host: string): Promise<number> {
    return domainCode(await this.sum(Kind.domain, domainOf(host.replace(/\.$/, "")))) || 1;
  }

  /** Takes an http or https URL. */
  location(url: string): Promise<Location> {
    const origin = url.slice(0, "https".length) + hostOf(url);
    if (this.remembered.size >= mostRemembered) this.remembered.clear();
    const location = this.remembered.get(origin) ?? this.hashLocation(url);
    this.remembered.set(origin, location);
    return location;
  }

  private async hashLocation(url: string): Promise<Location> {
    const domain = BigInt(await this.domain(hostOf(url))) << 32n;
    const withDomain = (sum: bigint) => BigInt.asIntN(64, domain | BigInt(domainCode(sum)));
    return {
      host: withDomain(await this.sum(Kind.host, hostOf(url))),
      site: withDomain(await this.sum(Kind.site, siteOf(url))),
    };
  }
}
