import { LRUCache } from 'lru-cache';
import { Profile } from '../../model/users/schemas.ts';

type Claim = keyof Profile;

export const CLAIMS = Object.keys(Profile.properties) as Claim[];

/** Each column, and what else it is called. */
const OTHER_NAMES = {
  email: ['email address', 'mail', 'mail address', 'e-mail-adresse', 'primary email', 'user email', 'work email'],
  email_verified: ['verified', 'email confirmed'],
  password_hash: ['password', 'hashed password', 'encrypted password', 'password digest'],
  name: ['full name', 'display name'],
  given_name: ['first name', 'forename'],
  family_name: ['last name', 'surname'],
  preferred_username: ['username'],
  phone_number: ['phone'],
  phone_number_verified: ['phone verified'],
  status: [],
  blocked: ['is blocked', 'disabled', 'suspended', 'banned'],
  enabled: ['active', 'is active', 'account enabled'],
  id: ['user id', 'external id'],
  metadata: [],
  organization: ['organisation', 'org', 'organization name', 'organisation name', 'org name'],
  organization_id: ['organisation id', 'org id'],
  organization_slug: ['organisation slug', 'org slug'],
  organizations: ['organisations', 'orgs'],
  role: ['roles'],
  scopes: ['scope'],
  user_title: ['title', 'job title'],
} satisfies Record<string, string[]>;

export type Column = Claim | keyof typeof OTHER_NAMES;

const fold = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

const COLUMNS = new Map<string, Column>([
  ...CLAIMS.map((claim) => [fold(claim), claim] as const),
  ...Object.entries(OTHER_NAMES).flatMap(([column, names]) =>
    [column, ...names].map((name) => [fold(name), column as Column] as const),
  ),
]);

const folded = new LRUCache<string, string>({ max: 1000, memoMethod: fold });

/** Files often have these beside `id` and `name`, where they mean something else. */
export function isStandIn(name: string): boolean {
  return ['externalid', 'displayname'].includes(folded.memo(name));
}

/** Case, spaces and punctuation do not count, so `E-Mail`, `Email Verified` and `firstName` are all known. */
export function columnFor(name: string): Column | undefined {
  return COLUMNS.get(folded.memo(name));
}
