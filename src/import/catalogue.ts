import type { IssuerWork } from '../model/issuers/model.ts';
import { rolesOf } from '../model/roles/model.ts';
import { MAX_HELD_ROLES } from '../model/roles/schemas.ts';
import { isRole } from '../model/roles/scopes.ts';
import type { User } from '../model/users/model.ts';
import { isJsonObject } from '../platform/json.ts';
import type { Joining } from './entry.ts';
import { scopeFor } from './roles.ts';
import type { Warning } from './warnings.ts';

const KEYCLOAKS_OWN = ['realm-management', 'account', 'account-console', 'broker'];

const folded = (name: string): string => scopeFor(name.normalize('NFC'));

/** The shared roles, by key or else by a name that only one has. Owner, admin and member are never found this way. */
export class Catalogue {
  readonly #keys = new Map<string, string>();

  /** Their rows are held, so that none is deleted before its new holders are saved. */
  static async of(work: IssuerWork): Promise<Catalogue> {
    const catalogue = new Catalogue();
    const roles = await rolesOf(work).whereNotIn('key', ['owner', 'admin', 'member']).orderBy('id').forShare();
    for (const { key, name } of roles)
      if (roles.filter((other) => other.name === name).length === 1) catalogue.#keys.set(folded(name), key);
    for (const { key } of roles) catalogue.#keys.set(key, key);
    return catalogue;
  }

  /** A role that comes in as one is not spelled anew. */
  withoutRenamings(warnings: Warning[], joinings: Joining[]): Warning[] {
    const known = joinings.flatMap(({ namedAsRoles = [] }) => namedAsRoles).filter((name) => this.#keys.has(name));
    return warnings.filter(
      ({ kind, cause }) => kind !== 'role_renamed' || !known.some((name) => cause.endsWith(` the scope ${name}`)),
    );
  }

  /** A Keycloak member brings no roles of their own, only their user's, which `realmUser` has in its metadata. */
  sort({ scopes, namedAsRoles = [] }: Joining, realmUser: User | undefined): { scopes?: string[]; roles: string[] } {
    const known = [...namedAsRoles, ...realmRolesOf(realmUser)]
      .filter((name) => !isRole(name) && this.#keys.has(name))
      .slice(0, MAX_HELD_ROLES);
    const roles = [...new Set(known.flatMap((name) => this.#keys.get(name) ?? []))];
    return { scopes: scopes?.filter((scope) => !known.includes(scope)), roles };
  }
}

function realmRolesOf(user: User | undefined): string[] {
  const { realmRoles, clientRoles } = user?.metadata ?? {};
  const ofApps = Object.entries(isJsonObject(clientRoles) ? clientRoles : {}).filter(
    ([client]) => !KEYCLOAKS_OWN.includes(client),
  );
  const names = [realmRoles, ofApps.map(([, roles]) => roles)].flat(2);
  return names.flatMap((name) => (typeof name === 'string' ? folded(name) : []));
}
