import type { Membership, TokenClaims } from './claims.ts';
import { Ledger } from './ledger.ts';
import type { Backlog, Change, Outdated } from './protocol.ts';

/** What the signals of one stream say about tokens. It compares versions and never times. */
export class Knowledge {
  readonly #ledger: Ledger;
  readonly #heard: Set<string> | null;

  constructor(capacity: number, organizations: Backlog['organizations']) {
    this.#ledger = new Ledger(capacity);
    this.#heard = organizations && new Set(organizations);
  }

  /** It knows of every change above this version. */
  get completeAfter(): number {
    return this.#ledger.floor;
  }

  startAfter(version: number): void {
    this.#ledger.forgetUpTo(version);
  }

  learn({ claims_version, sub_id, outdates }: Change): void {
    if (!Number.isSafeInteger(claims_version)) throw new Error('A signal has no claims_version');
    const { session, application, tenant, user } = sub_id;
    const subject = session?.id ?? application?.id ?? [tenant?.id, user?.sub].filter(Boolean).join('/');
    for (const part of outdates) this.#ledger.raise(`${subject} ${part}`, claims_version);
  }

  covers({ claims_version }: TokenClaims): boolean {
    return claims_version !== undefined && claims_version >= this.completeAfter;
  }

  hearsOf({ id }: Membership): boolean {
    return this.#heard?.has(id) ?? true;
  }

  hasEnded(token: TokenClaims): boolean {
    const parts: Outdated[] = token.offline ? ['token'] : ['token', 'online_token'];
    return [token.sid, token.sub, token.client_id].some((subject) => subject && this.#since(token, subject, parts));
  }

  isOutdated(token: TokenClaims, entry: Membership): boolean {
    const parts: Outdated[] = ['entry', ...(['name', 'slug', 'groups'] as const).filter((field) => field in entry)];
    if (token.sub !== token.client_id) parts.push(...signInParts(token.amr));
    for (const scope of entry.scopes) parts.push(`scope:${scope}`);
    for (const group of entry.groups ?? []) parts.push(`group:${group}`);
    return this.#since(token, entry.id, parts) || this.#since(token, `${entry.id}/${token.sub}`, parts);
  }

  #since({ claims_version = 0 }: TokenClaims, subject: string, parts: Outdated[]): boolean {
    return parts.some((part) => this.#ledger.get(`${subject} ${part}`) > claims_version);
  }
}

/** The words for a user's entry that a change of sign-in rules can name. */
export function signInParts(amr: string[] = []): Outdated[] {
  const parts: Outdated[] = ['user_entry', ...amr.map((method) => `amr:${method}` as const)];
  return amr.includes('mfa') ? parts : [...parts, 'single_factor'];
}
