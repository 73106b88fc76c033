import { type Route, routesBehind } from '../../http/route.ts';
import { One, Secret, Shape } from '../../http/schema.ts';
import { presentDomain } from '../../model/connections/connection.ts';
import { NewDomain, Verdict } from '../../model/connections/proof.ts';
import { SamlMetadata, SsoDomain } from '../../model/connections/schemas.ts';
import { type Organization, type OrganizationWork, presentOrganization } from '../../model/organizations/model.ts';
import { OrganizationView } from '../../model/organizations/schemas.ts';
import { updateOrganization } from '../../model/organizations/update.ts';
import { samlFromMetadata } from '../../model/saml/metadata.ts';
import {
  addSsoDomain,
  checkSsoDomain,
  getSsoDomain,
  recordSsoDomainCheck,
  removeSsoDomain,
  rotateSsoSecret,
} from '../../model/sso/changes.ts';
import { organizationDoor } from './organization-door.ts';

const route = routesBehind(organizationDoor, 'Single sign-on');

// A domain is part of its organization, and shares its ETag.
function target(work: OrganizationWork, { domain }: { domain: string }): Organization {
  getSsoDomain(work, domain);
  return work.organization;
}

export const ssoRoutes: Route[] = [
  route('POST', '/sso/domains', {
    name: 'addSsoDomain',
    summary: 'Claim a domain, and get the DNS record that proves it',
    right: 'issuers.organizations:write',
    status: 201,
    body: NewDomain,
    response: One(SsoDomain),
    handle: async ({ work, body }) => ({ data: presentDomain(await addSsoDomain(work, body.domain)) }),
  }),
  route('POST', '/sso/domains/{domain}/verify', {
    name: 'verifySsoDomain',
    summary: 'Look for the DNS record. Once it is found, the domain serves single sign-on, the directory and joining',
    right: 'issuers.organizations:write',
    response: One(Verdict),
    target,
    prepare: ({ work, params }) => checkSsoDomain(work, params.domain),
    handle: async ({ work, prepared }) => ({ data: await recordSsoDomainCheck(work, prepared) }),
  }),
  route('DELETE', '/sso/domains/{domain}', {
    name: 'removeSsoDomain',
    summary: 'Remove a domain, verified or not',
    right: 'issuers.organizations:write',
    target,
    handle: ({ work, params }) => removeSsoDomain(work, params.domain),
  }),
  route('POST', '/sso/saml-metadata', {
    name: 'importSamlMetadata',
    summary: 'Make the connection a SAML one, from the provider’s metadata. Repeat it to take up new certificates',
    right: 'issuers.organizations:write',
    body: SamlMetadata,
    response: One(OrganizationView),
    target: (work) => work.organization,
    prepare: ({ platform, body }) => samlFromMetadata(platform, body),
    handle: async ({ work, prepared: saml }) => ({
      data: presentOrganization(work, await updateOrganization(work, { sso: { type: 'saml', saml } })),
    }),
  }),
  route('POST', '/sso/rotate-secret', {
    name: 'rotateSsoSecret',
    summary: 'Replace the OIDC client secret with a new one, at once. Give it to the provider',
    right: 'issuers.organizations:write',
    response: One(Shape({ secret: Secret })),
    handle: async ({ work }) => ({ data: { secret: await rotateSsoSecret(work) } }),
  }),
];
