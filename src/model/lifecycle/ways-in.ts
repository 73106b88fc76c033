import { factorsOf } from '../factors/factors.ts';
import { type IssuerWork, settingsOf } from '../issuers/model.ts';
import type { LoginMethod } from '../issuers/schemas.ts';
import { connectionFor } from '../organizations/domain-holders.ts';
import { socialLinksOf, socialProvidersOf } from '../social/model.ts';
import type { User } from '../users/model.ts';

/** Whether the user could begin a sign-in as things stand. */
export async function hasWayIn(work: IssuerWork, { id: user_id, email, password_hash }: User): Promise<boolean> {
  const ways: Record<LoginMethod, () => unknown> = {
    magic_link: () => true,
    password: () => password_hash,
    passkey: () => factorsOf(work, user_id).where({ type: 'passkey' }).first(),
    social: () =>
      socialProvidersOf(work)
        .where({ enabled: true })
        .whereIn('id', socialLinksOf(work).where({ user_id }).select('provider_id'))
        .first(),
  };
  for (const method of settingsOf(work.issuer).login_methods) if (await ways[method]()) return true;
  return (await connectionFor(work, email)) !== undefined;
}
