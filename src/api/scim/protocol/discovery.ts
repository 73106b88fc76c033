import { type Attribute, GROUP, USER } from './attributes.ts';
import { MAX_RESULTS } from './search.ts';

/** What the service says of itself: RFC 7643, sections 5 to 7. */

const TYPES = [USER, GROUP];

function document<Fields>(kind: string, location: string, fields: Fields) {
  const schemas = [`urn:ietf:params:scim:schemas:core:2.0:${kind}`];
  return { schemas, ...fields, meta: { resourceType: kind, location } };
}

export function serviceProviderConfig(baseUrl: string): object {
  return document('ServiceProviderConfig', `${baseUrl}/ServiceProviderConfig`, {
    patch: { supported: true },
    bulk: { supported: false, maxOperations: 0, maxPayloadSize: 0 },
    filter: { supported: true, maxResults: MAX_RESULTS },
    changePassword: { supported: false },
    sort: { supported: false },
    etag: { supported: false },
    authenticationSchemes: [
      {
        type: 'oauthbearertoken',
        name: 'Bearer token',
        description: 'A SCIM token of one organization.',
        primary: true,
      },
    ],
  });
}

export function resourceTypes(baseUrl: string): { id: string }[] {
  return TYPES.map(({ name, endpoint, schema, extensions }) =>
    document('ResourceType', `${baseUrl}/ResourceTypes/${name}`, {
      id: name,
      name,
      endpoint,
      schema: schema.id,
      schemaExtensions: extensions.map(({ id }) => ({ schema: id, required: false })),
    }),
  );
}

export function schemas(baseUrl: string): { id: string }[] {
  return TYPES.flatMap(({ schema, extensions }) => [schema, ...extensions]).map(({ id, name, attributes }) =>
    document('Schema', `${baseUrl}/Schemas/${id}`, { id, name, attributes: attributes.map(describe) }),
  );
}

function describe({ name, type, subAttributes, maxLength: _, ...traits }: Attribute): object {
  return {
    name,
    type,
    multiValued: false,
    required: false,
    caseExact: false,
    mutability: 'readWrite',
    returned: traits.mutability === 'writeOnly' ? 'never' : 'default',
    uniqueness: 'none',
    ...traits,
    subAttributes: subAttributes?.map(describe),
  };
}
