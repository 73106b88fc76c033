import { factorsOf } from '../../model/factors/factors.ts';
import type { IssuerWork } from '../../model/issuers/model.ts';
import { type Link, spendLink } from '../../model/links/links.ts';
import { hostOf, type SocialProvider } from '../../model/social/model.ts';
import { createUser, noteMailboxProved, provedNow } from '../../model/users/changes.ts';
import { findUserByEmail, type User } from '../../model/users/model.ts';
import { link, linkedUser, needsMailbox } from '../../model/vendors/accounts.ts';
import type { Identity } from '../../model/vendors/vendor.ts';
import { changeAs, PageNotice, type Visit, withoutSignIn } from '../pages/page.ts';
import { signInWith } from '../sign-in/complete.ts';
import type { Flow } from '../sign-in/flow.ts';
import { invitedAddress, requireMethod, signUpIsOpen } from '../sign-in/forms.ts';
import { holdProvider, type Linking, type Origin } from '../sign-in/linking.ts';
import { announce, claimAsOwner } from '../sign-in/links.ts';
import { askForProof, type Proof } from '../sign-in/proof.ts';
import { divertIfBound } from '../sign-in/sso.ts';

interface Admitted {
  user: User;
  linking?: Linking;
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
  if (known) return signInWith(visit, flow, known, 'social', { way: provider.id });
  if (!email) throw new PageNotice('social.noAddress', { status: 403, values: { provider: provider.name } });
  if (await divertIfBound(visit, flow, email)) return;
  const admitted = proved && (await admit(visit, flow, origin, { ...identity, email }));
  if (admitted) return signInWith(visit, flow, admitted.user, 'social', { ...admitted, way: provider.id });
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
  const admitted = await admit(visit, flow, reason, { ...reason.identity, email }, mailed);
  if (admitted) await signInWith(visit, flow, admitted.user, 'social', { ...admitted, way: reason.providerId });
}

/** Links the account at a proved address, or makes one. Undefined if that takes a mailed code, and none was given. */
async function admit(
  visit: Visit,
  flow: Flow,
  origin: Origin,
  identity: Identity & { email: string },
  mailed?: Link,
): Promise<Admitted | undefined> {
  const { email, names } = identity;
  const maySignUp = signUpIsOpen(visit) || (await invitedAddress(visit, flow)) === email;
  return changeAs(withoutSignIn(visit), null, async (outer) => {
    const provider = await holdProvider(outer, origin);
    // Two who arrive together at a new address make one account, which the second then finds.
    await outer.db.raw('SELECT pg_advisory_xact_lock(hashtext(?))', [`arrival ${outer.issuer.id} ${email}`]);
    const meanwhile = await linkedUser(outer, provider.id, identity);
    const existing = await findUserByEmail(outer, email, true);
    if (mailed && !(await spendLink(outer, mailed))) throw new PageNotice('link.used', { status: 410 });
    if (meanwhile) return { user: meanwhile };
    if (existing?.status === 'blocked') throw new PageNotice('error.blocked', { status: 403 });
    if (!existing && !maySignUp) throw new PageNotice('error.inviteOnly', { status: 403 });
    if (existing && !mailed && (await needsMailbox(outer, provider.id, existing))) return undefined;

    const user = existing
      ? await claimAsOwner(outer, existing)
      : await createUser(outer, { email, ...provedNow(), profile: names });
    const work: IssuerWork = { ...outer, actor: { type: 'user', id: user.id } };
    if (await factorsOf(work, user.id).first())
      return { user, linking: { providerId: provider.id, host: origin.host, identity: { ...identity, names: {} } } };
    if (existing) await announce(visit, work, user, 'provider_linked', { provider: provider.name });
    return { user: await link(work, provider.id, user, identity) };
  });
}
