import { type IssuerWork, issuerUrl, settingsOf } from './model.ts';

/** As OpenID Connect Core, section 4, has a third party start a sign-in. */
export function startingAt(address: string, site: { url: string }, org?: string): string {
  const url = new URL(address);
  url.searchParams.set('iss', site.url);
  if (org) url.searchParams.set('org', org);
  return url.href;
}

/** For a mail: the app, or with none known, the account page. */
export function appUrlOf({ settings, issuer }: IssuerWork, org: string): string {
  const [url, { app_url }] = [issuerUrl(settings, issuer.id), settingsOf(issuer)];
  return app_url ? startingAt(app_url, { url }, org) : `${url}/account`;
}
