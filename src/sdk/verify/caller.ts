import type { Membership, TokenClaims } from './claims.ts';
import { VerifyError } from './errors.ts';

/** An id as frameworks hand it over from a query. Anything but one string matches no organization. */
type Asked = string | string[] | null | undefined;

/** Who is calling, as things stood when the token was checked. Scopes are matched exactly: `owner` is not `admin`. */
export class Caller {
  /** The user, or for a client's own token, the client or agent. */
  readonly id: string;
  /** The token's claims, less the organizations that are not honoured. */
  readonly claims: TokenClaims;
  readonly organizations: Membership[];
  /** The ids of the organizations whose entries a signal has outdated. A new token says where they stand. */
  readonly outdated: string[];

  constructor(claims: TokenClaims, organizations: Membership[], outdated: string[]) {
    const ifHonoured = (id: string | undefined) => organizations.find((entry) => entry.id === id)?.id;
    this.id = claims.sub;
    this.claims = {
      ...claims,
      organizations,
      org_id: ifHonoured(claims.org_id),
      active_org_id: ifHonoured(claims.active_org_id),
    };
    this.organizations = organizations;
    this.outdated = outdated;
  }

  /** Whether they are a member of the organization with this id, and hold all these scopes there. */
  can(organizationId: Asked, ...scopes: string[]): boolean {
    const held = this.organizations.find(({ id }) => id === organizationId)?.scopes;
    return held !== undefined && scopes.every((scope) => held.includes(scope));
  }

  /** Whether they are a member of the organization with this id, and its plan includes this. */
  entitled(organizationId: Asked, entitlement: string): boolean {
    return this.organizations.find(({ id }) => id === organizationId)?.entitlements?.includes(entitlement) ?? false;
  }

  /** As `can`, but throws the refusal: 401 when a new token might help, and otherwise 403. */
  require(organizationId: Asked, ...scopes: string[]): true {
    if (this.can(organizationId, ...scopes)) return true;
    if (this.outdated.some((id) => id === organizationId))
      throw this.#refusal('invalid_token', 'Access to this organization has changed since the token was issued.');
    if (this.claims.organizations_step_up?.some((id) => id === organizationId))
      throw this.#refusal('insufficient_scope', 'This organization asks for another sign-in step. Sign in with org=.');
    const needed = scopes.length > 0 ? scopes.join(' and ') : 'membership';
    throw this.#refusal('insufficient_scope', `This needs ${needed} in the organization.`);
  }

  /** For the OAuth scopes that the client was granted, as opposed to the member's. */
  requireScope(...scopes: string[]): true {
    const granted = this.claims.scope?.split(' ') ?? [];
    if (scopes.every((scope) => granted.includes(scope))) return true;
    throw this.#refusal('insufficient_scope', 'The token lacks a scope that this needs.', scopes.join(' '));
  }

  #refusal(code: VerifyError['code'], description: string, scope?: string): VerifyError {
    return new VerifyError(code, description, { scope, scheme: this.claims.cnf ? 'DPoP' : 'Bearer' });
  }
}
