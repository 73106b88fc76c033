import Type, { type Static } from 'typebox';
import { invalidField } from '../../http/errors.ts';
import { Choice, optional, Shape, Text } from '../../http/schema.ts';
import { normalizeDomain } from '../../platform/addresses.ts';
import { textRecords } from '../../platform/dns.ts';
import type { Settings } from '../../platform/settings.ts';
import { errorCode } from '../../platform/setup-error.ts';

/** Proof by a DNS record that an organization holds a domain, for SSO and for custom domains alike. */

export const NewDomain = Shape({ domain: Text(300) });

export const Challenge = Shape(
  { type: Choice(['TXT']), name: Type.String(), value: Type.String() },
  { title: 'DnsRecord' },
);

export const Verdict = Shape({ verified: Type.Boolean(), ...optional({ error: Type.String() }) });
export type Verdict = Static<typeof Verdict>;

export interface Claimed {
  domain: string;
  /** One for each organization and domain, so that a record proves nothing for any other. */
  token: string;
}

export async function requireDomain(input: string): Promise<string> {
  const domain = normalizeDomain(input);
  if (!domain) throw invalidField('domain', 'must be a domain name, such as example.com');
  const { getDomain } = await import('tldts');
  if (!getDomain(domain, { allowPrivateDomains: true }))
    throw invalidField('domain', 'is a public suffix, which nobody holds');
  return domain;
}

export function challengeFor({ domain, token }: Claimed): Static<typeof Challenge> {
  return { type: 'TXT', name: `_muster-challenge.${domain}`, value: `muster-verification=${token}` };
}

/** Asks the network, so never call it inside a transaction. */
export async function checkProof(settings: Settings, claimed: Claimed): Promise<Verdict> {
  const { name, value } = challengeFor(claimed);
  try {
    const records = await textRecords(settings, name);
    if (records.some((record) => record.trim() === value)) return { verified: true };
    return { verified: false, error: `No TXT record at ${name} has the value ${value}.` };
  } catch (error) {
    const code = errorCode(error);
    const missing = code === 'ENOTFOUND' || code === 'ENODATA';
    return {
      verified: false,
      error: missing ? `There is no TXT record at ${name} yet.` : `Looking up ${name} failed (${code}).`,
    };
  }
}

/** The verdict counts only if it was about the very claim that is there now. */
export function verdictFor(current: Claimed, checked: Claimed & Verdict): Verdict {
  if (current.token === checked.token) return { verified: checked.verified, error: checked.error };
  return { verified: false, error: 'The domain was changed during the check. Try again.' };
}
