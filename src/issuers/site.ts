import type { Context } from 'koa';
import type { Organization } from '../organizations/model.ts';
import type { Platform } from '../platform/platform.ts';
import type { Settings } from '../platform/settings.ts';
import { cachedIssuer, type Issuer, issuerUrl } from './model.ts';

/** An address at which an issuer answers. Cookies, codes and tokens belong to the site that made them. */
export interface Site {
  issuer: Issuer;
  /** The `iss` of its tokens, and the base of every link on its pages. */
  url: string;
  /** The custom domain; empty at Muster's own address. */
  domain: string;
  /** Whose custom domain it is. It comes from a cache, so it dresses pages and decides nothing but the pin. */
  organization?: Organization;
}

/** How a request named its issuer, when not by its path. */
interface Arrival {
  customSite?: Site;
  atRoot?: boolean;
}

export function arrivalOf(ctx: Context): Arrival {
  return ctx.state;
}

export function ownSite(settings: Settings, issuer: Issuer): Site {
  return { issuer, url: issuerUrl(settings, issuer.id), domain: '' };
}

export async function findSite(platform: Platform, ctx: Context, issuerId: string): Promise<Site | undefined> {
  const { customSite } = arrivalOf(ctx);
  if (customSite) return customSite;
  const issuer = await cachedIssuer(platform, issuerId);
  return issuer && ownSite(platform.settings, issuer);
}
