import { errors } from 'oidc-provider';
import { ACR, acrOf, isStep, type SignIn, type Step } from '../model/assurance/assurance.ts';
import { connectionKey } from '../model/connections/connection.ts';
import { inIssuer } from '../model/issuers/model.ts';
import { connectionFor } from '../model/organizations/domain-holders.ts';
import { type Session, signInOfSession } from '../model/sessions/model.ts';
import { reading } from '../platform/work.ts';
import { exclusionOf, membershipNamed } from '../tokens/claim.ts';
import { type LiveMembership, readMemberships } from '../tokens/memberships.ts';
import { recordOf } from './clients.ts';
import { type OidcContext, type Realm, stateOf, textParam } from './request-state.ts';

/** Settles the request's pin, and says whether the user has a step to take first. */
export async function needsStepUp(realm: Realm, ctx: OidcContext): Promise<boolean> {
  const state = stateOf(ctx);
  if (!state.session) throw new errors.LoginRequired();
  state.step = (await select(realm, ctx, state.session)) ?? stepForAcr(ctx, state.session);
  return state.step !== undefined;
}

/** A service and a custom domain each pin the sign-in, and all that is named must be one organization. */
export function namesOf({ site }: Realm, ctx: OidcContext): string[] {
  const names = [recordOf(ctx.oidc.client).org_id, site.organization?.id, textParam(ctx.oidc.params, 'org')];
  return names.flatMap((name) => name ?? []);
}

export async function membershipsOf(
  { platform, site }: Realm,
  ctx: OidcContext,
  session: Session,
): Promise<LiveMembership[]> {
  const state = stateOf(ctx);
  state.memberships ??= await readMemberships(platform.db, site.issuer.id, session.user_id);
  return state.memberships;
}

// Judged only once the user is known, and with one answer for every cause, so nobody learns which organizations exist.
async function select(realm: Realm, ctx: OidcContext, session: Session): Promise<Step | undefined> {
  const client = recordOf(ctx.oidc.client);
  const { chosen } = stateOf(ctx);
  const names = chosen ? [chosen] : namesOf(realm, ctx);
  if (names.length === 0) return undefined;
  const signIn = await signInOfSession(realm.platform.db, session);
  const memberships = await membershipsOf(realm, ctx, session);
  const [membership, ...others] = new Set(names.map((name) => membershipNamed(memberships, name)));
  if (membership && others.length === 0) {
    const exclusion = exclusionOf(membership, { client, signIn });
    if (!exclusion) stateOf(ctx).pin = membership.id;
    if (!exclusion || isStep(exclusion)) return exclusion;
  } else if (await couldJoinBySso(realm, signIn, names)) {
    return 'sso_required';
  }
  throw new errors.AccessDenied('the organization is not available to this user');
}

/** Someone who signed in another way, and whom the organization's provider would make a member. */
export async function couldJoinBySso(
  { platform, site }: Realm,
  { email, methods }: SignIn,
  names: string[],
): Promise<boolean> {
  const organization = await connectionFor(inIssuer(reading(platform), site.issuer), email);
  if (!organization?.sso.jit || organization.status !== 'active' || methods.includes(connectionKey(organization)))
    return false;
  return names.every((name) => [organization.id, organization.slug].includes(name.toLowerCase()));
}

function stepForAcr(ctx: OidcContext, { methods }: Session): Step | undefined {
  const { value, values = value, essential } = ctx.oidc.claims.id_token?.acr ?? {};
  const wanted: unknown[] = [values ?? []].flat();
  if (wanted.length === 0 || wanted.includes(acrOf(methods))) return undefined;
  if (wanted.includes(ACR.multi)) return 'mfa_required';
  if (essential) throw new errors.UnmetAuthenticationRequirements('none of the requested acr values can be met');
  return undefined;
}
