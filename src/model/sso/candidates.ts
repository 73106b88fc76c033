import { domainOf, normalizeEmail } from '../../platform/addresses.ts';
import { type Connection, verifiedDomains } from '../connections/connection.ts';
import type { Sourced } from './protocol.ts';

// Entra ID puts a deleted user's object id, without its hyphens, in front of their sign-in name.
const TOMBSTONE = /^[0-9a-f]{32}(?=[^@]+@)/i;

export const isTombstone = (text: string): boolean => TOMBSTONE.test(text);
export const beneathTombstone = (text: string): string => text.replace(TOMBSTONE, '');

/**
 * The one rule for which address a provider or a directory means: the first on a verified domain. Every caller lists
 * mail before sign-in names, so that all of them find the same account.
 */
export function ownAddressAmong(connection: Connection, candidates: string[]): string | undefined {
  const domains = verifiedDomains(connection);
  return candidates
    .map((text) => (isTombstone(text) ? undefined : normalizeEmail(text)))
    .find((email) => email && domains.includes(domainOf(email)));
}

/** With none on a verified domain, the first address of all, for the refusal to name. */
export function chooseAddress(connection: Connection, candidates: Sourced[]): Sourced | undefined {
  const addresses = candidates.filter(({ value }) => normalizeEmail(value) && !isTombstone(value));
  return addresses.find(({ value }) => ownAddressAmong(connection, [value])) ?? addresses[0];
}
