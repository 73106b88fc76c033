import { errors } from 'oidc-provider';
import { type IssuerWork, inIssuer, settingsOf } from '../model/issuers/model.ts';
import { domainOfferFor } from '../model/joining/offers.ts';
import type { Session } from '../model/sessions/model.ts';
import { getUser } from '../model/users/model.ts';
import { reading } from '../platform/work.ts';
import { choicesFor } from '../web/joining/choices.ts';
import { recordOf } from './clients.ts';
import { type OidcContext, type Realm, stateOf } from './request-state.ts';
import { couldJoinBySso, membershipsOf, namesOf } from './selection.ts';

/** What the picker hands back. It counts only for the user who made the choice. */
export interface Picked {
  accountId: string;
  org: string;
}

function signedIn(realm: Realm, ctx: OidcContext): { work: IssuerWork; session: Session } {
  const { session, site = realm.site } = stateOf(ctx);
  if (!session) throw new errors.LoginRequired();
  return { work: inIssuer(reading(realm.platform), site.issuer), session };
}

/** For a sign-in from before the issuer asked for this, or whose address has changed since. */
export async function needsVerifying(realm: Realm, ctx: OidcContext): Promise<boolean> {
  const { work, session } = signedIn(realm, ctx);
  return settingsOf(work.issuer).require_verified_email && !(await getUser(work, session, false)).email_verified;
}

/** Whether the user must see the picker. Where they need not, it notes what was chosen. */
export async function needsPicker(realm: Realm, ctx: OidcContext): Promise<boolean> {
  const { work, session } = signedIn(realm, ctx);
  const state = stateOf(ctx);
  const client = recordOf(ctx.oidc.client);
  const { mode, select } = client.settings.organizations;
  if (mode === 'none') return false;
  const names = namesOf(realm, ctx);
  if (names.length > 0) {
    state.joinable = await joinableAmong(realm, ctx, names);
    return state.joinable !== undefined;
  }
  const isAsked = ctx.oidc.prompts.has('select_organization');
  if (!isAsked && select === 'off') return false;
  const picked = ctx.oidc.result?.select_organization as Picked | undefined;
  const pins = isAsked || select === 'required';
  if (pins && picked?.accountId === session.user_id) {
    state.chosen = picked.org;
    return false;
  }
  if (isAsked) return true;
  const { open, offers } = await choicesFor(work, client, session);
  if (!pins) return open.length === 0;
  if (open.length === 1 && offers.every(({ by }) => by === 'requested')) state.chosen = open[0]?.id;
  return state.chosen === undefined;
}

/** The organization that the request names, if the user is no member and could join it by their address. */
async function joinableAmong(realm: Realm, ctx: OidcContext, names: string[]): Promise<string | undefined> {
  const { work, session } = signedIn(realm, ctx);
  const isNamed = ({ id, slug }: { id: string; slug: string }) =>
    names.every((name) => [id, slug].includes(name.toLowerCase()));
  if (realm.site.domain || (await membershipsOf(realm, ctx, session)).some(isNamed)) return undefined;
  const user = await getUser(work, session, false);
  const offer = await domainOfferFor(work, user);
  const { mode, ids } = recordOf(ctx.oidc.client).settings.organizations;
  if (!offer || !isNamed(offer) || (mode === 'allowlist' && !ids.includes(offer.id))) return undefined;
  return (await couldJoinBySso(realm, { email: user.email, methods: session.methods }, names)) ? undefined : offer.id;
}
