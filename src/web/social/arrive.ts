import type { IssuerWork } from '../../model/issuers/model.ts';
import { type Link, spendLink } from '../../model/links/links.ts';
import { hostOf, type SocialProvider, socialProvidersOf } from '../../model/social/model.ts';
import { createUser, noteMailboxProved, provedNow } from '../../model/users/changes.ts';
import { findUserByEmail, type User } from '../../model/users/model.ts';
import { link, linkedUser, needsMailbox } from '../../model/vendors/accounts.ts';
import type { Identity } from '../../model/vendors/vendor.ts';
import { changeAs, PageNotice, type Visit, withoutSignIn } from '../pages/page.ts';
import { signInWith } from '../sign-in/complete.ts';
import type { Flow } from '../sign-in/flow.ts';
import { invitedAddress, requireMethod, signUpIsOpen } from '../sign-in/forms.ts';
import { announce, claimAsOwner } from '../sign-in/links.ts';
import { askForProof, type Proof } from '../sign-in/proof.ts';
import { divertIfBound } from '../sign-in/sso.ts';

type Origin = Pick<Proof<'social'>['reason'], 'providerId' | 'host'>;

/** The provider as it was when the browser set out. Its row is held, so that it cannot become another meanwhile. */
export async function holdProvider(work: IssuerWork, { providerId, host }: Origin): Promise<SocialProvider> {
  const provider = await socialProvidersOf(work).where({ id: providerId, enabled: true }).forShare().first();
  if (!provider || hostOf(provider) !== host) throw new PageNotice('error.method', { status: 403 });
  return provider;
}

/** Signs in whoever a provider has named. Nothing is linked or made until their address is proved. */
export async function arrive(visit: Visit, flow: Flow, provider: SocialProvider, identity: Identity): Promise<void> {
  requireMethod(visit, 'social');
  const origin = { providerId: provider.id, host: hostOf(provider) };
  const { email, proved } = identity;
  const known = await changeAs(withoutSignIn(visit), null, async (work) => {
    await holdProvider(work, origin);
    const user = await linkedUser(work, provider.id, identity);
    if (!user || !proved || user.email !== email) return user;
    return noteMailboxProved({ ...work, actor: { type: 'user', id: user.id } }, user);
  });
  if (known) return signInWith(visit, flow, known, 'social', provider.id);
  if (!email) throw new PageNotice('social.noAddress', { status: 403, values: { provider: provider.name } });
  if (await divertIfBound(visit, flow, email)) return;
  const user = proved && (await admit(visit, flow, origin, { ...identity, email }));
  if (user) return signInWith(visit, flow, user, 'social', provider.id);
  await askForProof(visit, {
    email,
    userId: null,
    flow,
    reason: { kind: 'social', ...origin, name: provider.name, identity },
  });
}

export async function arriveWithProof(
  visit: Visit,
  mailed: Link,
  { flow, email, reason }: Proof<'social'>,
): Promise<void> {
  requireMethod(visit, 'social');
  if (await divertIfBound(visit, flow, email)) return;
  const user = await admit(visit, flow, reason, { ...reason.identity, email }, mailed);
  if (user) await signInWith(visit, flow, user, 'social', reason.providerId);
}

/** Links the account at a proved address, or makes one. Undefined if that takes a mailed code, and none was given. */
async function admit(
  visit: Visit,
  flow: Flow,
  origin: Origin,
  identity: Identity & { email: string },
  mailed?: Link,
): Promise<User | undefined> {
  const { email, names } = identity;
  const maySignUp = signUpIsOpen(visit) || (await invitedAddress(visit, flow)) === email;
  return changeAs(withoutSignIn(visit), null, async (outer) => {
    const provider = await holdProvider(outer, origin);
    // Two who arrive together at a new address make one account, which the second then finds.
    await outer.db.raw('SELECT pg_advisory_xact_lock(hashtext(?))', [`arrival ${outer.issuer.id} ${email}`]);
    const meanwhile = await linkedUser(outer, provider.id, identity);
    const existing = await findUserByEmail(outer, email, true);
    if (mailed && !(await spendLink(outer, mailed))) throw new PageNotice('link.used', { status: 410 });
    if (meanwhile) return meanwhile;
    if (existing?.status === 'blocked') throw new PageNotice('error.blocked', { status: 403 });
    if (!existing && !maySignUp) throw new PageNotice('error.inviteOnly', { status: 403 });
    if (existing && !mailed && (await needsMailbox(outer, provider.id, existing))) return undefined;

    const user = existing
      ? await claimAsOwner(outer, existing)
      : await createUser(outer, { email, ...provedNow(), profile: names });
    const work: IssuerWork = { ...outer, actor: { type: 'user', id: user.id } };
    if (existing) await announce(visit, work, user, 'provider_linked', { provider: provider.name });
    return link(work, provider.id, user, identity);
  });
}
