import type { Context } from 'koa';
import { startingAt } from '../../model/issuers/app-url.ts';
import { settingsOf } from '../../model/issuers/model.ts';
import { setCookie } from '../../model/sites/cookies.ts';
import type { Site } from '../../model/sites/site.ts';
import { DAY } from '../../platform/clock.ts';
import type { Platform } from '../../platform/platform.ts';

export interface Link {
  href: string;
  /** A message's key. */
  label: string;
}

/** What a page knows of where its reader was going. */
export interface Bearings {
  ctx: Context;
  platform: Platform;
  site?: Site;
  /** The sign-in form of the flow that is under way. */
  signInUrl?: () => string;
  /** Sealed: where the app that sent them starts a sign-in. */
  entrance?: string;
}

const COOKIE = 'muster_app';
const LIFETIME = 30 * DAY;

// Sealed, so that nobody can have Muster's page link to an address of their own.
const purposeOf = (site: Site): string => `app entrance ${site.url}`;

export function appUrl(site: Site, org = site.organization?.id): string | undefined {
  const { app_url } = settingsOf(site.issuer);
  return app_url ? startingAt(app_url, site, org) : undefined;
}

/** Seals an app's entrance for a request's own pages, and has the browser keep it for those that belong to none. */
export function noteEntrance({ ctx, platform }: Bearings, site: Site, url: string | undefined): string | undefined {
  const sealed = url && platform.vault.sealNote(purposeOf(site), url, LIFETIME);
  if (sealed || ctx.cookies.get(COOKIE)) setCookie(ctx, site, COOKIE, sealed || null, sealed ? LIFETIME : undefined);
  return sealed;
}

/** The app; or with none known, the person's own pages. */
export function toApp({ ctx, platform, site, entrance }: Bearings, org?: string): Link {
  if (!site) return { href: `${platform.settings.url}/`, label: 'continue' };
  const sent = platform.vault.openNote<string>(purposeOf(site), entrance ?? ctx.cookies.get(COOKIE));
  const href = org ? (appUrl(site, org) ?? sent) : (sent ?? appUrl(site));
  if (href) return { href, label: 'toApp' };
  return site.domain
    ? { href: `${site.url}/portal`, label: 'continue' }
    : { href: `${site.url}/account`, label: 'account.title' };
}

/** For a notice that names no way of its own. */
export function wayOnward(bearings: Bearings): Link {
  return bearings.signInUrl ? { href: bearings.signInUrl(), label: 'signIn.back' } : toApp(bearings);
}

/** The page of ours that a form was sent from, which has a fresh one. */
export function pageBehind({ ctx, site }: Bearings): Link | undefined {
  const href = URL.parse(ctx.get('referer'))?.href;
  // One that is the form's own address was the answer to a POST, and may have no GET.
  const isPage = site && href?.startsWith(`${site.url}/`) && (href.includes('?') || !href.endsWith(ctx.path));
  return href && isPage ? { href, label: 'goBack' } : undefined;
}
