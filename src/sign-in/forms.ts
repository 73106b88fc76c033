import { openInvitation, statusOf } from '../invitations/model.ts';
import { settingsOf } from '../issuers/model.ts';
import { displayName } from '../organizations/model.ts';
import type { Visit } from '../pages/page.ts';
import { render } from '../pages/render.ts';
import { PASSWORD_LENGTH } from '../users/passwords.ts';
import { type Flow, sealFlow } from './flow.ts';
import { LOCKOUT_MINUTES } from './lockout.ts';

/** A refused form: the message to show, and the input to point at. */
export interface FormProblem {
  key: string;
  field?: string;
  status?: number;
}

/** The address that the flow's invitation is for, while it can still be accepted. */
export async function invitedAddress(visit: Visit, flow: Flow): Promise<string | undefined> {
  const opened = flow.invitation ? await openInvitation(visit.work, flow.invitation, false) : undefined;
  const open = opened?.work.organization.status === 'active' && statusOf(opened.invitation) === 'pending';
  return open ? opened.invitation.email_invited : undefined;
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
    maySignUp: signUpIsOpen(visit) || flow.invitation !== undefined,
    limits: { ...PASSWORD_LENGTH, minutes: LOCKOUT_MINUTES },
    problem,
    ...more,
  };
  render(visit, view, data, problem ? (problem.status ?? 400) : 200);
}
