import { found } from '../../http/errors.ts';
import { type AccountWork, type Actor, SYSTEM } from '../../journal/record.ts';
import { type Db, type Rows, rowsOf } from '../../platform/database.ts';
import { isId } from '../../platform/ids.ts';
import type { Platform } from '../../platform/platform.ts';
import type { Settings } from '../../platform/settings.ts';
import type { Work } from '../../platform/work.ts';
import type { IssuerSettings, IssuerView } from './schemas.ts';

export interface Issuer {
  id: string;
  account_id: string;
  name: string;
  /** Only what was set; `settingsOf` fills in the rest. */
  settings: Partial<IssuerSettings>;
  created_at: number;
  updated_at: number;
  deleted_at: number | null;
}

export interface IssuerWork extends AccountWork {
  issuer: Issuer;
}

export const DEFAULT_SETTINGS: IssuerSettings = {
  signup: 'open',
  organization_approval: false,
  max_organizations_per_user: 50,
  dynamic_registration: false,
  key_rotation_days: 90,
  login_methods: ['password', 'magic_link', 'passkey'],
  mailed_codes: false,
  require_verified_email: false,
  address_change: false,
  account_deletion: false,
  feature_entitlements: {},
  invitation_base_url: null,
  app_url: null,
  branding: {},
};

export function settingsOf(issuer: Issuer): IssuerSettings {
  return { ...DEFAULT_SETTINGS, ...issuer.settings };
}

export function issuerUrl(settings: Settings, issuerId: string): string {
  return `${settings.url}/${issuerId}`;
}

/** For work that no management key asked for: a user's own doing, or Muster's. */
export function inIssuer(work: Work, issuer: Issuer, actor: Actor = SYSTEM): IssuerWork {
  return { ...work, issuer, accountId: issuer.account_id, actor, mayChangeOperators: actor.type === 'system' };
}

export function issuersOf(work: AccountWork, status: 'active' | 'deleted'): Rows<Issuer> {
  const issuers = rowsOf<Issuer>(work.db, 'issuers', { account_id: work.accountId });
  return status === 'active' ? issuers.whereNull('deleted_at') : issuers.whereNotNull('deleted_at');
}

export async function getIssuer(work: AccountWork, id: string, lock: boolean, deleted = false): Promise<Issuer> {
  const issuer = issuersOf(work, deleted ? 'deleted' : 'active')
    .where({ id })
    .first();
  return found(await (lock ? issuer.forNoKeyUpdate() : issuer), 'issuer');
}

/** The oldest of all, or of one account. It cannot be deleted, so it never changes. */
export function firstIssuer(db: Db, accountId?: string): Promise<Issuer | undefined> {
  return db<Issuer>('issuers')
    .where(accountId ? { account_id: accountId } : {})
    .orderBy('id')
    .first();
}

export function issuerCacheKey(id: string): string {
  return `issuer ${id}`;
}

export async function cachedIssuer({ cache, db }: Platform, id: string): Promise<Issuer | undefined> {
  if (!isId(id, 'i')) return undefined;
  return cache.read(issuerCacheKey(id), async () => db<Issuer>('issuers').where({ id, deleted_at: null }).first());
}

export function presentIssuer({ settings }: Work, issuer: Issuer): IssuerView {
  const { id, account_id, name, created_at, updated_at, deleted_at } = issuer;
  return {
    id,
    account_id,
    name,
    issuer_url: issuerUrl(settings, id),
    status: deleted_at === null ? 'active' : 'deleted',
    settings: settingsOf(issuer),
    created_at,
    updated_at,
    deleted_at,
  };
}
