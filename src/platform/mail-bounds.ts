import { DAY, HOUR, MINUTE, now } from './clock.ts';
import { RateLimited } from './rate-limits.ts';
import type { Work } from './work.ts';

type Bound = [most: number, within: number];

interface Rules {
  /** How many of this kind one address gets in a burst. */
  toAddress: number;
  /** One place in each burst is kept for it, so that no other kind can crowd it out. */
  reserved?: true;
  /** All that its sender may send, of any kind. */
  fromSender: Bound;
  /** Anyone can become its sender, and chooses both its words and who gets them. */
  unasked?: true;
  /** No stranger can cause it, and it goes to an address that is known. It neither takes others' room nor needs any. */
  apart?: true;
}

const BURST = 15 * MINUTE;
const IN_A_BURST = 9;
const FROM_ONE_STRANGER: Bound[] = [
  [3, BURST],
  [10, DAY],
];

export const UNPROVEN_INVITATIONS = 30;
export const MAIL_COUNTS_FOR = DAY;

const KINDS = {
  'reset link': { toAddress: 5, reserved: true, fromSender: [500, HOUR] },
  'magic link': { toAddress: 5, reserved: true, fromSender: [500, HOUR] },
  'magic link to a custom domain': { toAddress: 5, reserved: true, fromSender: [500, HOUR] },
  'verification link': { toAddress: 3, fromSender: [500, HOUR] },
  'security notice': { toAddress: 6, apart: true, fromSender: [100, DAY] },
  'address notice': { toAddress: 6, apart: true, fromSender: [200, DAY] },
  'join request': { toAddress: 5, apart: true, fromSender: [1000, DAY] },
  'organization notice': { toAddress: 5, apart: true, fromSender: [2000, DAY] },
  'test mail': { toAddress: 10, apart: true, fromSender: [100, DAY] },
  'operator invitation': { toAddress: 6, reserved: true, fromSender: [10_000, HOUR] },
  'member invitation': { toAddress: 5, unasked: true, fromSender: [300, HOUR] },
  'unproven invitation': { toAddress: 3, unasked: true, fromSender: [UNPROVEN_INVITATIONS, DAY] },
} satisfies Record<string, Rules>;

export type MailKind = keyof typeof KINDS;

const rulesOf = (kind: MailKind): Rules => KINDS[kind];
const kindsThatAre = (rule: 'reserved' | 'unasked' | 'apart'): MailKind[] =>
  (Object.keys(KINDS) as MailKind[]).filter((kind) => rulesOf(kind)[rule]);

export interface Envelope {
  issuerId: string;
  kind: MailKind;
  /** Whoever causes the mail: a user, a key or a network address. */
  sender: string;
  to: string;
  /** The recipient has none of this kind that still works, so only the bound on all kinds together applies to them. */
  needed?: boolean;
}

interface Sent {
  kind: MailKind;
  sender: string;
  recipient: string;
  mailbox: string;
  sent_at: number;
}

export class TooMuchMail extends RateLimited {
  readonly party: 'sender' | 'recipient';

  constructor(party: TooMuchMail['party'], milliseconds: number) {
    super(`${party}’s mail`, milliseconds);
    this.party = party;
  }
}

/** Counts one mail in the change's own transaction, and throws `TooMuchMail` if it is one too many. */
export async function countMail({ db, vault }: Work, { issuerId, kind, sender, to, needed }: Envelope): Promise<void> {
  const hashed = (text: string): string => vault.mac(`sent mail ${issuerId}`, text);
  const mailbox = to.replace(/\+[^@]*/, '');
  const mail: Sent = { kind, sender: hashed(sender), recipient: hashed(to), mailbox: hashed(mailbox), sent_at: now() };
  // Not the sender too: its bound need not be exact, and its changes would each hold a connection while they queued.
  await db.raw('SELECT pg_advisory_xact_lock(hashtext(?))', [mail.mailbox]);

  const sentWithin = (period: number) => db<Sent>('sent_mail').where('sent_at', '>', now() - period);
  const hold = async (party: TooMuchMail['party'], [most, within]: Bound, match: Partial<Sent>, kinds?: MailKind[]) => {
    const counted = sentWithin(within).where(match);
    if (kinds) counted.whereIn('kind', kinds);
    const oldest = await counted
      .orderBy('sent_at', 'desc')
      .offset(most - 1)
      .first();
    if (oldest) throw new TooMuchMail(party, oldest.sent_at + within - now());
  };
  const { toAddress, fromSender, unasked, apart } = rulesOf(kind);
  const address = { mailbox: mail.mailbox, recipient: mail.recipient };
  await hold('sender', fromSender, { sender: mail.sender });
  if (unasked) {
    const kinds = kindsThatAre('unasked');
    for (const bound of FROM_ONE_STRANGER) await hold('recipient', bound, { ...address, sender: mail.sender }, kinds);
  }
  // Anyone can make up a tag. One that its owner has verified counts alone, or made-up ones could use up its links.
  const owner = db('users').where({ issuer_id: issuerId, email: to, email_verified: true, deleted_at: null });
  if (to !== mailbox && !apart && kind !== 'operator invitation' && !(await owner.first('id')))
    await hold('recipient', [IN_A_BURST, BURST], { mailbox: mail.mailbox });
  if (!needed) await hold('recipient', [toAddress, BURST], { ...address, kind });

  const burst = apart
    ? []
    : await sentWithin(BURST).where(address).whereNotIn('kind', kindsThatAre('apart')).orderBy('sent_at');
  const blocking = burst.findLast((_, index) => !hasRoom(burst.slice(index), kind));
  if (blocking) throw new TooMuchMail('recipient', blocking.sent_at + BURST - now());
  await db('sent_mail').insert(mail);
}

function hasRoom(burst: Sent[], kind: MailKind): boolean {
  const kept = kindsThatAre('reserved').filter((other) => other !== kind && !burst.some((sent) => sent.kind === other));
  return burst.length + kept.length < IN_A_BURST;
}
