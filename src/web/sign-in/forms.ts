import { isUsable } from '../../model/connections/connection.ts';
import { passkeyRequest, passkeysWorkAt } from '../../model/factors/passkeys.ts';
import { openInvitation, statusOf } from '../../model/invitations/model.ts';
import { settingsOf } from '../../model/issuers/model.ts';
import type { LoginMethod } from '../../model/issuers/schemas.ts';
import { anyConnection } from '../../model/organizations/domain-holders.ts';
import { displayName } from '../../model/organizations/model.ts';
import { type SocialProvider, socialProvidersOf } from '../../model/social/model.ts';
import { PASSWORD_LENGTH, passwordProblem } from '../../model/users/password-policy.ts';
import { PageNotice, type Visit } from '../pages/page.ts';
import { render } from '../pages/render.ts';
import { type Flow, sealFlow } from './flow.ts';
import { lastWay } from './last-way.ts';
import { LOCKOUT_MINUTES } from './lockout.ts';

/** A refused form: the message to show, and the input to point at. */
export interface FormProblem {
  key: string;
  field?: string;
  status?: number;
  /** For its message. */
  values?: Record<string, string>;
}

export const LOCKED: FormProblem = { key: 'problem.locked', status: 429 };

/** The address that the flow's invitation is for, while it can still be accepted. */
export async function invitedAddress(visit: Visit, flow: Flow): Promise<string | undefined> {
  const opened = flow.invitation ? await openInvitation(visit.work, flow.invitation, false) : undefined;
  const open = opened?.work.organization.status === 'active' && statusOf(opened.invitation) === 'pending';
  return open ? opened.invitation.email_invited : undefined;
}

/** What the issuer allows and, when the organization is known, it allows too. */
export function offeredMethods({ site, organization, beforePasskey }: Visit): LoginMethod[] {
  const allowed = beforePasskey ? undefined : organization?.default_login_methods;
  return settingsOf(site.issuer).login_methods.filter(
    (method) =>
      (allowed?.includes(method) ?? true) &&
      (method !== 'passkey' || passkeysWorkAt(site)) &&
      (method !== 'social' || !site.domain),
  );
}

async function offeredProviders(visit: Visit): Promise<Pick<SocialProvider, 'id' | 'type' | 'name'>[]> {
  if (!offeredMethods(visit).includes('social')) return [];
  return socialProvidersOf(visit.work).where({ enabled: true }).orderBy('id').select('id', 'type', 'name');
}

/** Draws the sign-in or the sign-up page, with every way that it offers. */
export async function showEntrance(
  visit: Visit,
  flow: Flow,
  page: 'sign-in' | 'sign-up',
  problem?: FormProblem,
  more: object = {},
): Promise<void> {
  const ways = {
    providers: await offeredProviders(visit),
    anySso: await anyConnection(visit.work),
    lastWay: lastWay(visit),
  };
  showForm(visit, flow, `web/sign-in/${page}`, problem, { ...ways, ...more });
}

export function takesOnlyPasskeys(visit: Visit): boolean {
  return String(offeredMethods(visit)) === 'passkey';
}

export function requireMethod(visit: Visit, method: LoginMethod): void {
  if (!offeredMethods(visit).includes(method)) throw new PageNotice('error.method', { status: 403 });
}

/** The problem with the form's new password, if it has one. */
export async function weakPassword(visit: Visit, email: string, field = 'password'): Promise<FormProblem | undefined> {
  const weakness = await passwordProblem(visit.field(field), [email, visit.site.issuer.name]);
  return weakness && { key: `problem.password.${weakness}`, field };
}

export function signUpIsOpen(visit: Visit): boolean {
  return settingsOf(visit.site.issuer).signup === 'open';
}

/** Draws one of the sign-in pages. What was typed is kept, the password aside. */
export function showForm(visit: Visit, flow: Flow, view: string, problem?: FormProblem, more: object = {}): void {
  const data = {
    flow: sealFlow(visit, flow),
    app: flow.app,
    joining: flow.invitation && visit.organization && displayName(visit.organization),
    email: visit.field('email') || flow.email || '',
    typedName: visit.field('name'),
    methods: offeredMethods(visit),
    passkey: passkeysWorkAt(visit.site) && (() => JSON.stringify(passkeyRequest(visit.platform.vault, visit.site))),
    organizationSso: visit.organization && isUsable(visit.organization) && displayName(visit.organization),
    maySignUp: signUpIsOpen(visit) || flow.invitation !== undefined,
    limits: { ...PASSWORD_LENGTH, minutes: LOCKOUT_MINUTES, ...problem?.values },
    problem,
    ...more,
  };
  if (problem === LOCKED) visit.ctx.set('Retry-After', String(LOCKOUT_MINUTES * 60));
  render(visit, view, data, problem ? (problem.status ?? 400) : 200);
}
