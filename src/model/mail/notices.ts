import type { Rows } from '../../platform/database.ts';
import { type MailKind, TooMuchMail } from '../../platform/mail-bounds.ts';
import { chooseLocale } from '../../platform/messages.ts';
import { type IssuerWork, issuerUrl } from '../issuers/model.ts';
import type { OrganizationWork } from '../organizations/model.ts';
import type { LetterKind, Values } from './kinds.ts';
import { type Letter, sendLetter } from './letter.ts';

const MOST_MANAGERS = 20;

// Nothing may crowd out the first, and the second must crowd out nothing.
const OWN_BOUNDS: Partial<Record<LetterKind, MailKind>> = {
  address_changed: 'address notice',
  join_request: 'join request',
};

export function portalUrl({ settings, issuer, organization }: OrganizationWork, section: string): string {
  return `${issuerUrl(settings, issuer.id)}/portal/organizations/${organization.id}/${section}`;
}

/** Tells someone what has happened to their account or in an organization. False if they have had too many of these. */
export function notify(
  work: IssuerWork,
  kind: LetterKind,
  to: string,
  { organization, locale, values }: Partial<Letter> = {},
): Promise<boolean> {
  const sender = organization?.id ?? `notices to ${to}`;
  const envelope = {
    kind: OWN_BOUNDS[kind] ?? (organization ? 'organization notice' : 'security notice'),
    sender,
    to,
  } as const;
  const link = `${issuerUrl(work.settings, work.issuer.id)}/account`;
  const letter = {
    kind,
    organization,
    locale: chooseLocale([locale, organization?.default_locale]),
    values: { link, ...values },
  };
  return sendLetter(work, envelope, () => letter).then(
    () => true,
    (error) => (error instanceof TooMuchMail ? false : Promise.reject(error)),
  );
}

/** False if there are some, and every one of them has had too much mail. */
export async function mailManagers<Member extends { email: string | null }>(
  work: OrganizationWork,
  managers: Rows<Member>,
  kind: LetterKind,
  values: Values,
): Promise<boolean> {
  const sent: boolean[] = [];
  for (const { email } of (await managers.orderBy('m.member_id').limit(MOST_MANAGERS)) as Member[])
    if (email) sent.push(await notify(work, kind, email, { organization: work.organization, values }));
  return sent.length === 0 || sent.includes(true);
}
