import type { Platform } from '../platform/platform.ts';
import { cachedIssuer, type Issuer, issuerUrl } from './model.ts';

/** An address at which an issuer answers. Cookies, codes and tokens belong to the site that made them. */
export interface Site {
  issuer: Issuer;
  /** The `iss` of its tokens, and the base of every link on its pages. */
  url: string;
  /** The custom domain; empty at Muster's own address. */
  domain: string;
}

export async function findSite(platform: Platform, issuerId: string): Promise<Site | undefined> {
  const issuer = await cachedIssuer(platform, issuerId);
  return issuer && { issuer, url: issuerUrl(platform.settings, issuer.id), domain: '' };
}
