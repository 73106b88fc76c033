/** One entry of the `organizations` claim. */
export interface Membership {
  id: string;
  title: string | null;
  scopes: string[];
  /** Unix seconds. */
  joined_at: number;
  claims?: Record<string, unknown>;
  /** What the organization's plan includes. Absent when that is nothing. */
  entitlements?: string[];
  roles?: string[];
  name?: string | null;
  slug?: string;
  groups?: string[];
}

export interface OrganizationClaims {
  organizations?: Membership[];
  organizations_step_up?: string[];
}

export interface TokenClaims extends OrganizationClaims {
  iss: string;
  sub: string;
  aud: string;
  client_id: string;
  jti: string;
  iat: number;
  exp: number;
  claims_version?: number;
  scope?: string;
  sid?: string;
  offline?: true;
  auth_time?: number;
  amr?: string[];
  acr?: string;
  cnf?: { jkt?: string };
  org_id?: string;
  active_org_id?: string;
  organizations_overflow?: true;
  user_claims?: Record<string, unknown>;
  email?: string;
  email_verified?: boolean;
  name?: string;
}
