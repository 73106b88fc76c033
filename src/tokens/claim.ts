import Type, { type Static } from 'typebox';
import { Id, Nullable, optional, Shape } from '../http/schema.ts';
import { isStep, missingStep, type SignIn, STEPS } from '../model/assurance/assurance.ts';
import type { Client } from '../model/clients/model.ts';
import { effectiveRoles, effectiveScopes } from '../model/roles/scopes.ts';
import { entitlementsIn } from '../model/roles/terms.ts';
import { toSeconds } from '../platform/clock.ts';
import { jsonBytes } from '../platform/json.ts';
import { flatten } from '../sdk/verify/flat-claim.ts';
import type { LiveMembership } from './memberships.ts';

const JWT_BUDGET_BYTES = 4096;

export const ClaimEntry = Shape(
  {
    id: Id('org'),
    title: Nullable(Type.String()),
    scopes: Type.Array(Type.String()),
    joined_at: Type.Integer({ description: 'Unix seconds.' }),
    ...optional({
      claims: Type.Record(Type.String(), Type.Unknown()),
      entitlements: Type.Array(Type.String()),
      roles: Type.Array(Type.String()),
      name: Nullable(Type.String()),
      slug: Type.String(),
      groups: Type.Array(Id('grp')),
    }),
  },
  { title: 'ClaimEntry' },
);
type ClaimEntry = Static<typeof ClaimEntry>;

export type OrganizationClaims = {
  organizations?: ClaimEntry[];
  organizations_step_up?: string[];
  organizations_overflow?: true;
  org_id?: string;
  active_org_id?: string;
};

/** Who the claim is for. Explain may ask without a client. */
export interface Audience {
  client: Client | undefined;
  /** Agents and services do not sign in, and are exempt from the organizations' rules. */
  signIn: SignIn | 'exempt';
  /** The id of the one organization that the token is narrowed to. */
  selected?: string | null;
  /** The organization that the user last activated: a hint that grants nothing. */
  active?: string | null;
}

export const EXCLUSIONS = [
  'organization_pending',
  'organization_suspended',
  'organization_rejected',
  'organization_archived',
  'organization_deleting',
  'membership_suspended',
  'client_mode_none',
  'not_in_client_allowlist',
  ...STEPS,
] as const;

/** Why a membership is left out of the claim; undefined when it is in. */
export function exclusionOf(
  membership: LiveMembership,
  { client, signIn }: Audience,
): (typeof EXCLUSIONS)[number] | undefined {
  const setting = client?.settings.organizations;
  if (membership.organization_status !== 'active') return `organization_${membership.organization_status}`;
  if (membership.status !== 'active') return 'membership_suspended';
  if (setting?.mode === 'none') return 'client_mode_none';
  if (setting?.mode === 'allowlist' && !setting.ids.includes(membership.id)) return 'not_in_client_allowlist';
  return signIn === 'exempt' ? undefined : missingStep(membership.assurance, signIn);
}

/** The one function that makes the claim, for tokens, userinfo, introspection and Explain alike. */
export function organizationClaims(memberships: LiveMembership[], audience: Audience): OrganizationClaims {
  const { client, selected, active } = audience;
  if (client?.settings.organizations.mode === 'none') return {};
  const organizations: ClaimEntry[] = [];
  const heldBack: string[] = [];
  for (const membership of memberships) {
    if (selected && membership.id !== selected) continue;
    const exclusion = exclusionOf(membership, audience);
    if (!exclusion) organizations.push(entryOf(membership, client?.settings.organizations.include ?? []));
    else if (isStep(exclusion)) heldBack.push(membership.id);
  }
  const claims: OrganizationClaims = { organizations };
  if (heldBack.length > 0) claims.organizations_step_up = heldBack;
  if (selected && organizations.length > 0) claims.org_id = selected;
  if (active && memberships.some(({ id, status }) => id === active && status === 'active'))
    claims.active_org_id = active;
  const flat = client?.settings.organizations.flat_claim;
  return flat ? { ...claims, [flat]: flatten(organizations) } : claims;
}

/** A JWT travels in a header, so a long array is left out of it whole; cut short, it would pass for complete. */
export function fitForJwt<Claims extends OrganizationClaims>(claims: Claims, client: Client | undefined): Claims {
  const lists = ['organizations', 'organizations_step_up', client?.settings.organizations.flat_claim];
  const entries = Object.entries(claims);
  const size = entries.reduce((sum, [name, value]) => sum + (lists.includes(name) ? jsonBytes(value) : 0), 0);
  if (size <= JWT_BUDGET_BYTES) return claims;
  const rest = Object.fromEntries(entries.filter(([name]) => !lists.includes(name)));
  return { ...rest, organizations_overflow: true } as Claims;
}

/** The membership that `org=` names, by id or by slug. */
export function membershipNamed(memberships: LiveMembership[], name: string): LiveMembership | undefined {
  return memberships.find(({ id, slug }) => id === name || slug === name.toLowerCase());
}

function entryOf(membership: LiveMembership, include: string[]): ClaimEntry {
  const { id, title, claims } = membership;
  const entry: ClaimEntry = {
    id,
    title,
    scopes: effectiveScopes(membership),
    joined_at: toSeconds(membership.joined_at),
  };
  if (Object.keys(claims).length > 0) entry.claims = claims;
  const entitlements = membership.terms && entitlementsIn(membership.terms);
  if (entitlements?.length) entry.entitlements = entitlements;
  if (include.includes('roles')) entry.roles = effectiveRoles(membership);
  if (include.includes('name')) entry.name = membership.name;
  if (include.includes('slug')) entry.slug = membership.slug;
  if (include.includes('groups')) entry.groups = membership.groups.map((group) => group.id);
  return entry;
}
