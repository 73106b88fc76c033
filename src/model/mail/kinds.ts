interface Kind {
  /** The catalogue's keys for its subject, its lead and its button. */
  messages: [subject: string, lead: string, action: string];
  footnote: string;
  /** What a template must show, whenever the mail has it. */
  needs?: ('link' | 'code')[];
  /** Its values beside `link`, `email` and `brand`. */
  values: string[];
}

const under = (key: string): Kind['messages'] => [`mail.${key}.subject`, `mail.${key}.lead`, `mail.${key}.action`];
const expiring = (messages: Kind['messages'], ...values: string[]): Kind => ({
  messages,
  footnote: 'mail.footnote',
  needs: values.includes('code') ? ['link', 'code'] : ['link'],
  values: ['expires', ...values],
});
const notice = (key: string, ...values: string[]): Kind => ({
  messages: [`mail.${key}.subject`, `mail.${key}.lead`, 'mail.notice.action'],
  footnote: 'mail.notice.footnote',
  values,
});
const toManagers = (key: string, action: string, ...values: string[]): Kind => ({
  messages: [`mail.${key}.subject`, `mail.${key}.lead`, action],
  footnote: 'mail.sso.footnote',
  values: ['organization', ...values],
});

/** Every mail that Muster sends. */
export const LETTERS = {
  invitation: expiring(
    ['invitation.title', 'invitation.lead', 'mail.invitation.action'],
    'organization',
    'inviter',
    'message',
  ),
  magic_link: expiring(under('magic'), 'code'),
  password_reset: expiring(under('reset')),
  verification: expiring(under('verify')),
  code: expiring(under('code'), 'code'),
  password_changed: notice('password'),
  factor_added: notice('factor'),
  provider_linked: notice('provider', 'provider'),
  address_changed: notice('address', 'new_email'),
  join_request: toManagers('request', 'mail.request.action', 'requester'),
  join_approved: { messages: under('approved'), footnote: 'mail.approved.footnote', values: ['organization'] },
  certificate_expiring: toManagers('expiry', 'mail.sso.action', 'date'),
  metadata_failing: toManagers('metadata', 'mail.sso.action', 'date'),
} satisfies Record<string, Kind>;

export type LetterKind = keyof typeof LETTERS;
export const LETTER_KINDS = Object.keys(LETTERS) as LetterKind[];

export const describeKind = (kind: LetterKind): Kind => LETTERS[kind];
export const valueNames = (kind: LetterKind): string[] => ['link', 'email', 'brand', ...LETTERS[kind].values];

export type Values = Record<string, string | null | undefined>;
