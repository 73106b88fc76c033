const each = <Subject extends string, const Verb extends string>(subject: Subject, ...verbs: Verb[]) =>
  verbs.map((verb) => `${subject}.${verb}` as const);

const CHANGES = ['created', 'updated', 'deleted'] as const;

export const EVENT_TYPES = [
  ...each('organization', ...CHANGES, 'suspended', 'reactivated', 'approved', 'rejected', 'archived'),
  ...each('organization.membership', ...CHANGES),
  ...each('organization.group', ...CHANGES),
  ...each('organization.role', ...CHANGES),
  ...each('organization.invitation', 'created', 'updated', 'resent', 'accepted', 'declined', 'revoked', 'expired'),
  ...each('organization.join_request', 'created', 'approved', 'rejected'),
  ...each('organization.sso', 'domain_added', 'domain_verified', 'domain_removed', 'secret_rotated', 'failed'),
  ...each('organization.sso', 'setup_link_created', 'setup_link_revoked', 'conflict', 'conflict_resolved'),
  ...each('organization.sso', 'certificate_expiring', 'metadata_failing'),
  ...each('organization.scim', 'token_created', 'token_deleted'),
  ...each('user', ...CHANGES),
  ...each('client', ...CHANGES),
  ...each('api-key', ...CHANGES),
  ...each('issuer', ...CHANGES),
  ...each('social-provider', ...CHANGES),
  ...each('mail-template', 'updated', 'deleted'),
  ...each('permission', ...CHANGES),
  ...each('role', ...CHANGES),
  ...each('tier', ...CHANGES),
  ...each('session', 'created', 'terminated'),
];

export type EventType = (typeof EVENT_TYPES)[number];

/** The patterns that take in an event: its name, `*`, and each of its prefixes followed by `.*`. */
export function patternsMatching(type: EventType): string[] {
  const words = type.split('.');
  return [type, ...words.map((_, length) => [...words.slice(0, length), '*'].join('.'))];
}

export function typesMatching(pattern: string): EventType[] {
  return EVENT_TYPES.filter((type) => patternsMatching(type).includes(pattern));
}

export const ACTOR_TYPES = ['api_key', 'user', 'directory', 'setup_link', 'system'] as const;
