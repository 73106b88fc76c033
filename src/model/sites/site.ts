import type { Context } from 'koa';
import { found } from '../../http/errors.ts';
import type { Platform } from '../../platform/platform.ts';
import type { Settings } from '../../platform/settings.ts';
import { cachedIssuer, type Issuer, issuerUrl } from '../issuers/model.ts';
import type { Organization } from '../organizations/model.ts';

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

/** A custom domain is reached through the same proxy as Muster, so it has the same scheme and port. */
export function siteUrl(settings: Settings, { issuer_id, domain }: { issuer_id: string; domain: string }): string {
  if (!domain) return issuerUrl(settings, issuer_id);
  const { protocol, port } = new URL(settings.url);
  return `${protocol}//${domain}${port && `:${port}`}`;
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

export async function getSite(platform: Platform, ctx: Context, issuerId = ''): Promise<Site> {
  return found(await findSite(platform, ctx, issuerId), 'issuer');
}
