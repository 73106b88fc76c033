import type { Context } from 'koa';
import type { Brand } from '../../model/branding/brand.ts';
import { brandOf } from '../../model/organizations/brand.ts';
import type { Organization } from '../../model/organizations/model.ts';
import { chooseLocale, formatTime, type Locale, translator } from '../../platform/messages.ts';
import { VERSION } from '../../platform/package.ts';
import { newSecret } from '../../platform/secrets.ts';
import { renderTemplate } from '../../platform/templates.ts';
import { csrfToken } from './csrf.ts';
import { type Bearings, type Link, wayOnward } from './onward.ts';

/** All that a page needs to be drawn. Without a site it is one of Muster's own. */
export interface Surface extends Bearings {
  /** Once it is known, the page is dressed for it. */
  organization?: Organization;
  /** The app's `ui_locales`. */
  locales?: string;
  /** Worn in place of the issuer's and the organization's. */
  brand?: Brand;
  /** Shown in a frame on the page, so its images must be allowed too. */
  previewed?: Brand;
  /** So is a mail, whose styles are all in attributes. */
  previewsMail?: boolean;
}

export const MUSTER: Brand = { name: 'Muster', onColor: '#ffffff' };

export function localeOf({ ctx, locales, organization }: Surface): Locale {
  return chooseLocale([...(locales?.split(' ') ?? []), ...ctx.acceptsLanguages(), organization?.default_locale]);
}

// No form-action: browsers hold the redirects after a form to it too, and a sign-in ends at the app's address.
export function setPageHeaders(ctx: Context, nonce = newSecret('hex'), brands: (Brand | undefined)[] = []): void {
  const imageOrigins = brands
    .flatMap((brand) => [brand?.logoUrl, brand?.faviconUrl])
    .flatMap((url) => URL.parse(url ?? '')?.origin.match(/^[\w.:/[\]-]+$/) ?? []);
  const policy = [
    "default-src 'none'",
    `style-src 'self' 'nonce-${nonce}'`,
    `script-src 'nonce-${nonce}'`,
    ["img-src 'self' data:", ...imageOrigins].join(' '),
    "base-uri 'none'",
    "frame-ancestors 'none'",
  ];
  ctx.set({
    'Content-Security-Policy': policy.join('; '),
    'Referrer-Policy': 'same-origin',
    'X-Frame-Options': 'DENY',
  });
}

function brandFor({ brand, site, organization }: Surface): Brand {
  return brand ?? (site ? brandOf(site.issuer, organization) : MUSTER);
}

export function render(surface: Surface, view: string, data: object = {}, status = 200): void {
  const { ctx } = surface;
  const nonce = newSecret('hex');
  setPageHeaders(ctx, nonce, [brandFor(surface), surface.previewed]);
  if (surface.previewsMail)
    ctx.set(
      'Content-Security-Policy',
      `${ctx.response.get('Content-Security-Policy')}; style-src-attr 'unsafe-inline'`,
    );
  ctx.status = status;
  ctx.type = 'html';
  ctx.body = markup(surface, view, data, nonce);
}

export function markup(surface: Surface, view: string, data: object, nonce: string): string {
  const { ctx, platform, site, organization } = surface;
  const locale = localeOf(surface);
  const brand = brandFor(surface);
  const root = site?.domain ? site.url : platform.settings.url;
  return renderTemplate(view, {
    ...data,
    nonce,
    locale,
    t: translator(locale),
    time: (time: number): string => formatTime(locale, time),
    base: site?.url,
    asset: (name: string): string => `${root}/assets/${name}?v=${VERSION}`,
    brand,
    customCssUrl: brand.css && `${site?.url}/brand.css${organization ? `?org=${organization.id}` : ''}`,
    csrf: site && csrfToken(ctx, site, platform.vault),
  });
}

interface Notice {
  status?: number;
  values?: Record<string, string>;
  /** Shown as it is, for whoever has to debug it. */
  detail?: string;
  link?: Link;
}

/** A page that only says something, the messages `<key>.title` and `<key>.text`, and always leads on. */
export function renderNotice(surface: Surface, key: string, { status = 200, ...notice }: Notice = {}): void {
  render(
    surface,
    'web/pages/notice',
    { key, failed: status >= 400, ...notice, link: notice.link ?? wayOnward(surface) },
    status,
  );
}

export function seeOther(ctx: Context, url: string): void {
  ctx.status = 303;
  ctx.redirect(url);
}
