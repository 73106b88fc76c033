import type { Profile } from '../model/users/schemas.ts';
import type { JsonObject } from '../platform/json.ts';
import type { Warning } from './warnings.ts';

/** What the file says, checked and in Muster's terms. */

export interface Person {
  email: string;
  /** Undefined where the file does not say, which is not the same as saying no. */
  email_verified?: boolean;
  /** The file says no, and the operator's word is why `email_verified` is true. */
  vouched?: boolean;
  password_hash?: string;
  blocked: boolean;
  deleted?: boolean;
  profile: Profile;
  metadata: JsonObject;
}

export interface NamedOrganization {
  /** Its name, or else its slug or id. */
  name: string;
  /** The same, folded. */
  key: string;
  /** Its id, here or in the old system, where the file gives one beside the name. */
  id?: string;
  /** With `imported_id`. */
  metadata: JsonObject;
  // The rest count only if it has to be made.
  slug?: string;
  display_name?: string;
  description?: string;
  suspended?: boolean;
}

export interface Joining {
  organization: NamedOrganization;
  scopes?: string[];
  /** Those of `scopes` that were given as roles, and become roles where the catalogue has them. */
  namedAsRoles?: string[];
  /** From a Keycloak organization's list of members. */
  inRealm?: true;
  user_title?: string;
}

export interface Entry {
  person?: Person;
  /** With its realm. A Keycloak organization's member has this and no `person`; the organization itself, neither. */
  username?: string;
  joinings: Joining[];
  warnings: Warning[];
}
