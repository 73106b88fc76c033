import { invalidField } from '../http/errors.ts';
import { Name, optional, Shape } from '../http/schema.ts';
import { validate } from '../http/validate.ts';
import { UserTitle } from '../model/memberships/schemas.ts';
import { foldName } from '../model/organizations/fields.ts';
import { details } from '../model/organizations/schemas.ts';
import { isJsonObject, type JsonObject } from '../platform/json.ts';
import type { Cells } from './cells.ts';
import type { Joining, NamedOrganization } from './entry.ts';
import { fittedMetadata } from './metadata.ts';
import { readNamedAsRoles, readScopes } from './roles.ts';
import { asList, asObject, asText } from './values.ts';
import { orWarn, type Warning } from './warnings.ts';

const MAX_ORGANIZATIONS = 1000;

const { display_name, description } = details;
const Checked = Shape(
  optional({ organization: Name, organization_id: Name, slug: Name, display_name, description, user_title: UserTitle }),
);

function checked(field: keyof typeof Checked.properties, value: unknown): string | undefined {
  const text = asText(value, field);
  if (text !== undefined) validate('body', Checked, { [field]: text });
  return text;
}

/** Throws if the name or the id cannot be read, since it is then unknown which organization is meant. */
export function readNamed(fields: JsonObject, warnings: Warning[]): NamedOrganization {
  const detail = (field: 'slug' | 'display_name' | 'description'): string | undefined =>
    orWarn(warnings, 'value_dropped', () => checked(field, fields[field]));
  const slug = detail('slug');
  const label = checked('organization', fields.name ?? fields.organization) ?? slug;
  const stated = checked('organization_id', fields.id);
  const name = label ?? stated;
  if (!name) throw invalidField('organization', 'must have a name');
  const own = orWarn(warnings, 'value_dropped', () => asObject(fields.metadata, 'metadata'));
  return {
    name,
    key: foldName(name),
    id: label && stated,
    slug,
    display_name: detail('display_name'),
    description: detail('description'),
    metadata: fittedMetadata(stated ? { imported_id: stated } : {}, own ?? {}, warnings),
  };
}

/** `given` is a name or an object. `row` has the role and the title for one that states none. */
function readJoining(given: unknown, row: Omit<Joining, 'organization'>, warnings: Warning[]): Joining {
  const fields = isJsonObject(given) ? given : { name: given };
  const title = (): string | undefined => checked('user_title', fields.user_title ?? fields.title);
  const statesRoles = [fields.role, fields.roles, fields.scopes].some(Array.isArray);
  const organization = readNamed(fields, warnings);
  const own = readScopes([fields.role, fields.roles], [fields.scopes], warnings);
  return {
    organization,
    scopes: own ?? (statesRoles ? undefined : row.scopes),
    namedAsRoles: own || statesRoles ? readNamedAsRoles([fields.role, fields.roles]) : row.namedAsRoles,
    user_title: orWarn(warnings, 'value_dropped', title) ?? row.user_title,
  };
}

function singleIn(cells: Cells): unknown {
  const [name, slug, id] = [cells.one('organization'), cells.one('organization_slug'), cells.one('organization_id')];
  if (isJsonObject(name)) return { slug, id, ...name };
  return (name ?? slug ?? id) === undefined ? undefined : { name, slug, id };
}

function listIn(cells: Cells): unknown[] {
  const organizations = cells.one('organizations');
  if (typeof organizations === 'string' && /^[^[]*[,;|]/.test(organizations)) {
    throw invalidField('organizations', 'could be one name or several; give a JSON list, or a row for each');
  }
  return asList(organizations, 'organizations');
}

export function readJoinings(cells: Cells, warnings: Warning[]): Joining[] {
  const warned = warnings.length;
  const single = orWarn(warnings, 'membership_dropped', () => singleIn(cells));
  const all = [...(single ? [single] : []), ...(orWarn(warnings, 'membership_dropped', () => listIn(cells)) ?? [])];
  const [roles, scopes] = [cells.all('role'), cells.all('scopes')];
  if (all.length === 0) {
    const isIdle = roles.length + scopes.length > 0 && warnings.length === warned;
    if (isIdle) warnings.push({ kind: 'role_dropped', cause: 'has a role but no organization' });
    return [];
  }
  if (all.length > MAX_ORGANIZATIONS) {
    const cause = `has more than ${MAX_ORGANIZATIONS} organizations (the last are not imported; give them another row)`;
    warnings.push({ kind: 'membership_dropped', cause });
  }
  const row = {
    scopes: readScopes(roles, scopes, warnings),
    namedAsRoles: readNamedAsRoles(roles),
    user_title: orWarn(warnings, 'value_dropped', () => checked('user_title', cells.one('user_title'))),
  };
  return all
    .slice(0, MAX_ORGANIZATIONS)
    .flatMap((given) => orWarn(warnings, 'membership_dropped', () => readJoining(given, row, warnings)) ?? []);
}
