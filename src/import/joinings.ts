import Type from 'typebox';
import { invalidField } from '../http/errors.ts';
import { Name, optional, Scopes, Shape } from '../http/schema.ts';
import { validate } from '../http/validate.ts';
import { UserTitle } from '../model/memberships/schemas.ts';
import { isRole } from '../model/memberships/scopes.ts';
import { foldName } from '../model/organizations/fields.ts';
import { details } from '../model/organizations/schemas.ts';
import { isJsonObject, type JsonObject } from '../platform/json.ts';
import type { Joining } from './entry.ts';
import { asList, asText } from './values.ts';

const MAX_ORGANIZATIONS = 1000;

const Checked = Shape({
  organization: Name,
  ...optional({
    display_name: details.display_name,
    description: details.description,
    slug: Type.String(),
    organization_id: Name,
    role: Scopes(),
    user_title: UserTitle,
  }),
});

function scopesIn({ role, roles, scopes }: JsonObject): string[] | undefined {
  const words = (value: unknown, separator: RegExp): string[] =>
    asList(value, 'role')
      // Auth0 lists a member's roles as objects.
      .flatMap((item) => asText(isJsonObject(item) ? item.name : item, 'role')?.split(separator) ?? [])
      .map((word) => word.trim())
      .filter(Boolean);
  // A role is not split at spaces, or "Billing Admin" would make an admin.
  const all = [...words(role, /[,;|]/), ...words(roles, /[,;|]/), ...words(scopes, /[,;| ]/)];
  const named = all.map((scope) => (isRole(scope.toLowerCase()) ? scope.toLowerCase() : scope));
  return named.length > 0 ? [...new Set(named)] : undefined;
}

/** `given` is a name or an object. `row` has the role and the title for one that states none. */
export function readJoining(given: unknown, row: JsonObject = {}): Joining {
  const fields = isJsonObject(given) ? given : { name: given };
  const slug = asText(fields.slug, 'slug');
  const label = asText(fields.name ?? fields.organization, 'organization') ?? slug;
  const stated = asText(fields.id, 'organization_id');
  const [name, id] = label ? [label, stated] : [stated];
  if (!name) throw invalidField('organization', 'must have a name');
  const display_name = asText(fields.display_name, 'display_name');
  const description = asText(fields.description, 'description');
  const scopes = scopesIn(fields) ?? scopesIn(row);
  const user_title = asText(fields.user_title ?? fields.title ?? row.user_title, 'user_title');
  const details = { slug, display_name, description };
  validate('body', Checked, { organization: name, organization_id: id, ...details, role: scopes, user_title });
  return { organization: { name, key: foldName(name), id, ...details }, scopes, user_title };
}

export function readJoinings(row: JsonObject): Joining[] {
  const { organization, organization_slug: slug, organization_id: id, organizations } = row;
  if (typeof organizations === 'string' && /^[^[]*[,;|]/.test(organizations)) {
    throw invalidField('organizations', 'could be one name or several; give a JSON list, or a row for each');
  }
  const single = isJsonObject(organization)
    ? organization
    : (organization ?? slug ?? id) && { name: organization, slug, id };
  const all = [...(single ? [single] : []), ...asList(organizations, 'organizations')];
  if (all.length > MAX_ORGANIZATIONS) throw invalidField('organizations', `must not be more than ${MAX_ORGANIZATIONS}`);
  return all.map((given) => readJoining(given, row));
}
