import { type AccountWork, SYSTEM } from '../../journal/record.ts';
import { now } from '../../platform/clock.ts';
import { newId } from '../../platform/ids.ts';
import type { Platform } from '../../platform/platform.ts';
import { SetupError } from '../../platform/setup-error.ts';
import { transact, type Work } from '../../platform/work.ts';
import { createKey } from '../api-keys/changes.ts';
import { cachedIssuer, firstIssuer, type Issuer, inIssuer, issuerUrl } from '../issuers/model.ts';
import { generateSigningKeys, type SigningKey } from '../issuers/signing-keys.ts';
import { createIssuer } from './create-issuer.ts';

export interface Credentials {
  account_id: string;
  issuer_id: string;
  issuer_url: string;
  key_id: string;
  key_secret: string;
}

/**
 * Makes the first account, unless there is one. `keep` runs before the commit,
 * so there is never an account whose only key could not be saved.
 */
export async function initialize(
  platform: Platform,
  keep?: (credentials: Credentials) => Promise<void>,
): Promise<Credentials | undefined> {
  if (await firstIssuer(platform.db)) return undefined;
  const keys = await generateSigningKeys();
  return transact(platform, async (work) => {
    await work.db('installation').forUpdate();
    if (await firstIssuer(work.db)) return undefined;
    const credentials = await createAccount(work, keys);
    await keep?.(credentials);
    return credentials;
  });
}

export async function createAccount(unscoped: Work, keys: SigningKey[]): Promise<Credentials> {
  const work: AccountWork = { ...unscoped, accountId: newId('acc'), actor: SYSTEM, mayChangeOperators: true };
  await work.db('accounts').insert({ id: work.accountId, created_at: now() });
  return newCredentials(work, await createIssuer(work, { name: 'Muster' }, keys), 'First key');
}

/** The issuer that a command names, or else the first. */
export async function chosenIssuer(platform: Platform, id?: string): Promise<Issuer> {
  const issuer = await (id ? cachedIssuer(platform, id) : firstIssuer(platform.db));
  if (issuer) return issuer;
  throw new SetupError(id ? `There is no issuer ${id}.` : 'There is no account yet. Run "muster init" first.');
}

export async function createRecoveryKey(platform: Platform): Promise<Credentials> {
  const issuer = await chosenIssuer(platform);
  return transact(platform, (work) => {
    const { issuer: _, ...inAccount } = inIssuer(work, issuer);
    return newCredentials(inAccount, issuer, 'Made on the command line');
  });
}

async function newCredentials(work: AccountWork, issuer: Issuer, name: string): Promise<Credentials> {
  const key = await createKey(work, { name, scopes: ['*'] });
  return {
    account_id: work.accountId,
    issuer_id: issuer.id,
    issuer_url: issuerUrl(work.settings, issuer.id),
    key_id: key.id,
    key_secret: key.secret,
  };
}
