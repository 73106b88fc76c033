import { LRUCache } from 'lru-cache';
import { Profile } from '../../model/users/schemas.ts';

type Claim = keyof Profile;

export const CLAIMS = Object.keys(Profile.properties) as Claim[];

/** Each column, and what else it is called. */
const OTHER_NAMES = {
  email: [
    'email address',
    'mail',
    'mail address',
    'e-mail-adresse',
    'primary email',
    'user email',
    'work email',
    'primary email address',
  ],
  email_verified: ['verified', 'email confirmed'],
  email_verified_at: ['email confirmed at'],
  second_factor: ['two factor enabled', 'totp secret', 'mfa info'],
  password_hash: ['password', 'user pass', 'pass', 'hashed password', 'encrypted password', 'password digest'],
  name: ['full name', 'display name'],
  given_name: ['first name', 'forename'],
  family_name: ['last name', 'surname'],
  preferred_username: ['username', 'user login'],
  picture: ['photo url'],
  phone_number: ['phone', 'primary phone number'],
  phone_number_verified: ['phone verified', 'phone number confirmed'],
  status: [],
  blocked: [
    'is blocked',
    'disabled',
    'suspended',
    'banned',
    'deactivated',
    'locked',
    'locked out',
    'is disabled',
    'is suspended',
    'is banned',
    'is locked',
    'is locked out',
    'account locked',
  ],
  blocked_at: ['banned at', 'disabled at', 'suspended at', 'deactivated at', 'locked at'],
  blocked_until: ['banned until', 'suspended until', 'locked until', 'disabled until'],
  lockout_end: ['lockout end date utc'],
  lockout_enabled: [],
  deleted_at: ['deleted', 'is deleted'],
  enabled: ['active', 'is active', 'account enabled', 'is enabled', 'account non locked'],
  id: ['user id', 'external id', 'uid'],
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

/** Files often have these beside `id`, `name` and the like, where they mean something else. */
export function isStandIn(name: string): boolean {
  return [
    'externalid',
    'uid',
    'displayname',
    'pass',
    'userlogin',
    'photourl',
    'primaryemailaddress',
    'primaryphonenumber',
  ].includes(folded.memo(name));
}

/** An address with no time of proof was never proved, which is more than a file that is silent says. */
export function meansNoIfBlank(column: Column | undefined): boolean {
  return column === 'email_verified_at';
}

/** Case, spaces and punctuation do not count, so `E-Mail`, `Email Verified` and `firstName` are all known. */
export function columnFor(name: string): Column | undefined {
  return COLUMNS.get(folded.memo(name));
}
