import type { OrganizationClaims } from './claims.ts';

/** The entries as a list of strings, for gateways that read nothing else. */
export function flatten(entries: { id: string; scopes: string[] }[]): string[] {
  return entries.flatMap(({ id, scopes }) => [id, ...scopes.map((scope) => `${id}:${scope}`)]);
}

/** A client chooses its flat claim's name, and nothing says what it is. It is known by what it holds. */
export function flatClaimIn(claims: OrganizationClaims): string | undefined {
  const [first] = claims.organizations ?? [];
  const isFlat = ([, value]: [string, unknown]): boolean => Array.isArray(value) && value[0] === first?.id;
  return first && Object.entries(claims).find(isFlat)?.[0];
}
