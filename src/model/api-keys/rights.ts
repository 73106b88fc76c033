const RESOURCES = [
  'api-keys',
  'webhooks',
  'issuers',
  'issuers.users',
  'issuers.clients',
  'issuers.agents',
  'issuers.organizations',
  'issuers.roles',
  'issuers.social-providers',
  'issuers.mail-templates',
] as const;

const RIGHTS = [
  'events:read' as const,
  ...RESOURCES.flatMap((resource) => [`${resource}:read` as const, `${resource}:write` as const]),
];

export const KEY_SCOPES = ['*' as const, ...RIGHTS];

export type Right = (typeof RIGHTS)[number];

/** Writing takes in reading, since every write answers with the object. Nothing else is implied. */
export function holds(scopes: string[], wanted: string): boolean {
  return scopes.some((scope) => scope === '*' || scope === wanted || scope === wanted.replace(/:read$/, ':write'));
}
