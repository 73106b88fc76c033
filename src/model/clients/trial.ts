import { MINUTE } from '../../platform/clock.ts';
import type { Vault } from '../../platform/vault.ts';
import type { Site } from '../sites/site.ts';

/** The console tries a client's sign-in through a redirect URI of its own, which holds for that client, briefly. */

export const TRIAL_PATH = '/console/trial';
const LIFETIME = 15 * MINUTE;

const purposeOf = (site: Site): string => `trial sign-in ${site.url}`;
const prefixOf = (site: Site): string => `${site.url}${TRIAL_PATH}?client=`;

export function trialRedirectUri(vault: Vault, site: Site, clientId: string): string {
  return prefixOf(site) + vault.sealNote(purposeOf(site), clientId, LIFETIME);
}

export function clientOnTrial(vault: Vault, site: Site, note: string): string | undefined {
  return /^[\w-]+$/.test(note) ? vault.openNote(purposeOf(site), note) : undefined;
}

export function isTrialRedirect(vault: Vault, site: Site, clientId: string, uri: string): boolean {
  return uri.startsWith(prefixOf(site)) && clientOnTrial(vault, site, uri.slice(prefixOf(site).length)) === clientId;
}
