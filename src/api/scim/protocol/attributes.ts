/** The attributes of RFC 7643. Discovery, input, filters and projection all work from these tables. */

export interface Attribute {
  name: string;
  type: 'string' | 'boolean' | 'dateTime' | 'reference' | 'binary' | 'complex';
  subAttributes?: Attribute[];
  multiValued?: boolean;
  required?: boolean;
  caseExact?: boolean;
  mutability?: 'readOnly' | 'writeOnly';
  uniqueness?: 'server';
  referenceTypes?: string[];
  maxLength?: number;
}

interface Schema {
  id: string;
  name: string;
  attributes: Attribute[];
}

export interface ResourceType {
  name: 'User' | 'Group';
  endpoint: string;
  schema: Schema;
  extensions: Schema[];
  /** All that a resource has at its top. An extension is one complex attribute, named by its URN. */
  attributes: Attribute[];
}

type Traits = Partial<Attribute>;

const text = (name: string, traits?: Traits): Attribute => ({ name, type: 'string', ...traits });
const texts = (...names: string[]): Attribute[] => names.map((name) => text(name));
const flag = (name: string): Attribute => ({ name, type: 'boolean' });
const link = (name: string, to: string): Attribute => ({ name, type: 'reference', referenceTypes: [to] });
const complex = (name: string, subAttributes: Attribute[], traits?: Traits): Attribute => ({
  name,
  type: 'complex',
  subAttributes,
  ...traits,
});

const MANY = { multiValued: true };
const READ_ONLY = { mutability: 'readOnly' } as const;
// Short enough for an index.
const KEY = { maxLength: 320 };

const labelled = (name: string, value = text('value')): Attribute =>
  complex(name, [value, text('display'), text('type'), flag('primary')], MANY);
const references = (name: string, traits?: Traits): Attribute =>
  complex(name, [text('value', { caseExact: true, ...traits }), text('display', READ_ONLY)], { ...MANY, ...traits });

const COMMON = [
  text('id', { caseExact: true, ...READ_ONLY }),
  text('externalId', { caseExact: true, ...KEY }),
  complex(
    'meta',
    [
      text('resourceType'),
      text('location'),
      { name: 'created', type: 'dateTime' },
      { name: 'lastModified', type: 'dateTime' },
    ],
    READ_ONLY,
  ),
];

function resourceType(name: ResourceType['name'], attributes: Attribute[], extensions: Schema[] = []): ResourceType {
  return {
    name,
    endpoint: `/${name}s`,
    schema: { id: `urn:ietf:params:scim:schemas:core:2.0:${name}`, name, attributes },
    extensions,
    attributes: [...COMMON, ...attributes, ...extensions.map((each) => complex(each.id, each.attributes))],
  };
}

const ENTERPRISE: Schema = {
  id: 'urn:ietf:params:scim:schemas:extension:enterprise:2.0:User',
  name: 'EnterpriseUser',
  attributes: [
    ...texts('employeeNumber', 'costCenter', 'organization', 'division', 'department'),
    complex('manager', [text('value'), link('$ref', 'User'), text('displayName')]),
  ],
};

const ADDRESS = texts('formatted', 'streetAddress', 'locality', 'region', 'postalCode', 'country', 'type');

export const USER = resourceType(
  'User',
  [
    text('userName', { required: true, uniqueness: 'server', ...KEY }),
    complex('name', texts('formatted', 'familyName', 'givenName', 'middleName', 'honorificPrefix', 'honorificSuffix')),
    ...texts('displayName', 'nickName', 'userType', 'preferredLanguage', 'locale', 'timezone'),
    link('profileUrl', 'external'),
    text('title', { maxLength: 200 }),
    flag('active'),
    text('password', { mutability: 'writeOnly' }),
    labelled('emails', text('value', KEY)),
    ...['phoneNumbers', 'ims', 'entitlements', 'roles'].map((name) => labelled(name)),
    labelled('photos', link('value', 'external')),
    labelled('x509Certificates', { name: 'value', type: 'binary', caseExact: true, maxLength: 8000 }),
    complex('addresses', [...ADDRESS, flag('primary')], MANY),
    references('groups', READ_ONLY),
  ],
  [ENTERPRISE],
);

export const MEMBERS = references('members');

export const GROUP = resourceType('Group', [
  text('displayName', { required: true, uniqueness: 'server', maxLength: 200 }),
  MEMBERS,
]);
