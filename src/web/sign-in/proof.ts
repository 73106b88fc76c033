import type { Answer } from '../../model/joining/changes.ts';
import type { Identity } from '../../model/vendors/vendor.ts';
import { MINUTE } from '../../platform/clock.ts';
import { changeAs, PageNotice, type Visit, withoutSignIn } from '../pages/page.ts';
import { seeOther } from '../pages/render.ts';
import type { Flow } from './flow.ts';
import { mailLink, thisBrowser } from './links.ts';

export const CONFIRM_PATH = '/confirm-email';
export const PROOF_LIFETIME = 30 * MINUTE;

/** What happens once the mailbox is proved. */
export type Reason =
  | { kind: 'magic link'; signingUp: boolean }
  | { kind: 'sign-in' }
  | { kind: 'social'; providerId: string; host: string; name: string; identity: Identity }
  | { kind: 'own address'; offer?: { org: string; answer: Answer } }
  | { kind: 'new address'; sessionId: string; until: number };

/** A request that someone prove a mailbox. It counts only in the browser that made it, so it cannot be handed to a victim. */
export interface Proof<Kind extends Reason['kind'] = Reason['kind']> {
  email: string;
  /** The account that asks, if there is one yet. */
  userId: string | null;
  flow: Flow;
  reason: Extract<Reason, { kind: Kind }>;
  browser: string;
}

const purposeOf = ({ site }: Visit): string => `proof ${site.issuer.id}`;

function sealProof(visit: Visit, proof: Omit<Proof, 'browser'>): string {
  return visit.platform.vault.sealNote(purposeOf(visit), { ...proof, browser: thisBrowser(visit) }, PROOF_LIFETIME);
}

/** Undefined in any other browser. */
export function openProof(visit: Visit, sealed: string): Proof | undefined {
  const proof = visit.platform.vault.openNote<Proof>(purposeOf(visit), sealed);
  return proof?.browser === thisBrowser(visit) ? proof : undefined;
}

export function codePageUrl(visit: Visit, proof: Omit<Proof, 'browser'>): string {
  return `${visit.site.url}/code?proof=${sealProof(visit, proof)}`;
}

/** Mails a code, and sends the browser to the page that takes it. */
export async function askForProof(visit: Visit, proof: Omit<Proof, 'browser'>): Promise<void> {
  const { email, userId, reason } = proof;
  const isSent = await changeAs(
    ['own address', 'new address'].includes(reason.kind) ? visit : withoutSignIn(visit),
    userId,
    (work) => mailLink(visit, work, CONFIRM_PATH, { id: userId, email }, sealProof(visit, proof)),
  );
  const href = codePageUrl(visit, proof);
  if (!isSent)
    throw new PageNotice('code.tooMany', { status: 429, values: { email }, link: { href, label: 'code.enter' } });
  seeOther(visit.ctx, href);
}
