import { hash } from 'node:crypto';
import { invalidField } from '../../http/errors.ts';
import { mergePatch } from '../../platform/json.ts';
import { outboundProblem } from '../../platform/outbound.ts';
import type { Settings } from '../../platform/settings.ts';
import type { Work } from '../../platform/work.ts';
import type { ConnectionKey } from '../assurance/assurance.ts';
import { issuerUrl } from '../issuers/model.ts';
import { type Claimed, challengeFor } from './proof.ts';
import { checkSaml, type SamlSettings } from './saml-settings.ts';
import type { AuthMethod, SsoChanges, SsoDomain, SsoView } from './schemas.ts';

/** An organization's link to its own identity provider. Every organization has one, at first disabled. */
export interface Connection extends Pick<SsoView, 'enabled' | 'only' | 'jit' | 'trust_mfa' | 'type'> {
  on_new_subject?: SsoView['on_new_subject'];
  group_attribute?: string;
  group_mappings?: SsoView['group_mappings'];
  oidc: {
    issuer?: string;
    client_id?: string;
    scopes?: string[];
    token_endpoint_auth_method?: AuthMethod;
    trust_email?: boolean;
  };
  saml?: SamlSettings;
  domains: ClaimedDomain[];
}

export type ClaimedDomain = Claimed & { verified: boolean };

/** As much of an organization as its connection needs. */
export interface Connected {
  issuer_id: string;
  id: string;
  status: string;
  sso: Connection;
  sso_secret: Buffer | null;
}

export const NO_CONNECTION: Connection = {
  enabled: false,
  only: false,
  jit: false,
  trust_mfa: false,
  type: 'oidc',
  oidc: {},
  domains: [],
};

export const secretPurpose = (orgId: string): string => `sso secret ${orgId}`;

/** It shares its organization's UUID, so it is permanent and known before anything is set up. */
export function connectionId({ id }: Connected): string {
  return id.replace(/^org_/, 'con_');
}

export function organizationIdOf(connection: string): string {
  return connection.startsWith('con_') ? connection.replace('con_', 'org_') : '';
}

export function connectionUrl(settings: Settings, organization: Connected): string {
  return `${issuerUrl(settings, organization.issuer_id)}/sso/${connectionId(organization)}`;
}

/** Changes with the provider, so that links and sign-ins made through one are never taken for another's. */
export function connectionKey({ id, sso }: Connected): ConnectionKey {
  // Certificates are left out, since they roll over.
  const provider =
    sso.type === 'saml'
      ? [sso.saml?.idp_entity_id, sso.saml?.attribute_mapping?.subject]
      : [sso.oidc.issuer, sso.oidc.client_id];
  return `sso:${id}:${hash('sha256', JSON.stringify([sso.type, ...provider]), 'base64url').slice(0, 22)}`;
}

export function verifiedDomains({ domains }: Connection): string[] {
  return domains.filter(({ verified }) => verified).map(({ domain }) => domain);
}

export function isConfigured({ sso }: Connected): boolean {
  const { type, oidc, saml } = sso;
  return Boolean(
    type === 'saml' ? saml?.idp_entity_id && saml.sso_url && saml.certificates?.length : oidc.issuer && oidc.client_id,
  );
}

/**
 * Whether users are sent to it. A suspended organization's may have no other way to their accounts, so they still are.
 * With no provider they are not, except under `only`, which must not open other ways in when a provider is cleared.
 */
export function isUsable(organization: Connected): boolean {
  const { sso, status } = organization;
  if (!sso.enabled || !(sso.only || isConfigured(organization))) return false;
  return verifiedDomains(sso).length > 0 && (status === 'active' || status === 'suspended');
}

/** The address of the discovery document will do for an issuer, and Entra ID's may have a query. */
export const DISCOVERY_PATH = /\/\.well-known\/openid-configuration\/?(\?[^#]*)?$/;

export function issuerProblem({ outboundAllow }: Settings, issuer: string): string | undefined {
  return /[?#]/.test(issuer.replace(DISCOVERY_PATH, ''))
    ? 'must have no query'
    : outboundProblem(outboundAllow, issuer);
}

export function connectionAfter(
  { vault, settings }: Work,
  current: Connected,
  changes: SsoChanges | undefined,
): Pick<Connected, 'sso' | 'sso_secret'> {
  const { client_secret, ...oidc } = changes?.oidc ?? {};
  const problem = oidc.issuer && issuerProblem(settings, oidc.issuer);
  if (problem) throw invalidField('sso.oidc.issuer', problem);
  const cleared = changes?.oidc === null;
  const patch = {
    ...changes,
    oidc: cleared ? null : oidc,
    ...(changes?.saml && { saml: checkSaml(settings, changes.saml) }),
  };
  const sso = { ...NO_CONNECTION, ...mergePatch(current.sso, patch) };
  if (client_secret) return { sso, sso_secret: vault.seal(secretPurpose(current.id), client_secret) };
  return { sso, sso_secret: cleared || client_secret === null ? null : current.sso_secret };
}

export function presentDomain(claimed: ClaimedDomain): SsoDomain {
  return { domain: claimed.domain, verified: claimed.verified, verification: challengeFor(claimed) };
}

export function presentConnection(settings: Settings, organization: Connected): SsoView {
  const { enabled, only, jit, trust_mfa, on_new_subject = 'hold', type, oidc, saml = {}, domains } = organization.sso;
  const url = connectionUrl(settings, organization);
  return {
    id: connectionId(organization),
    enabled,
    only,
    jit,
    trust_mfa,
    on_new_subject,
    group_attribute: organization.sso.group_attribute ?? null,
    group_mappings: organization.sso.group_mappings ?? [],
    type,
    redirect_uri: `${url}/callback`,
    acs_url: `${url}/acs`,
    entity_id: `${url}/metadata`,
    oidc,
    saml,
    domains: domains.map(presentDomain),
  };
}
