import { X509Certificate } from 'node:crypto';
import Type from 'typebox';
import { conflict, invalidField } from '../../http/errors.ts';
import { Choice, Line, Nullable, Shape, WebUrl } from '../../http/schema.ts';
import { connectionKey, isConfigured } from '../../model/connections/connection.ts';
import { AttributeMapping, AUTH_METHODS, SamlMetadata, type SsoChanges } from '../../model/connections/schemas.ts';
import { NOT_FAILING, watchOf } from '../../model/connections/watch.ts';
import { requireFeature } from '../../model/organizations/features.ts';
import { type Organization, type OrganizationWork, requireOpen } from '../../model/organizations/model.ts';
import { updateOrganization } from '../../model/organizations/update.ts';
import { samlFromMetadata } from '../../model/saml/metadata.ts';
import type { Translate } from '../../platform/messages.ts';
import { type Gate, type Outcome, type Part, partsBehind, type Screen } from '../dashboard/screen.ts';

const OidcForm = Shape({
  issuer: WebUrl,
  client_id: Line(500),
  client_secret: Type.Optional(Line(2000)),
  token_endpoint_auth_method: Type.Optional(Nullable(Choice(AUTH_METHODS))),
  trust_email: Type.Boolean(),
});

export function describeCertificates({ sso }: Organization): { subject: string; expiresAt: number }[] {
  return (sso.saml?.certificates ?? []).map((pem) => {
    const { subject = '', validTo } = new X509Certificate(pem);
    return { subject: subject.replaceAll('\n', ', '), expiresAt: Date.parse(validTo) };
  });
}

/** The provider, and the other settings that shut everyone out if they are wrong. */
function wayIn(organization: Organization): string {
  const { type, saml } = organization.sso;
  return JSON.stringify([
    connectionKey(organization),
    type === 'saml' && [saml?.sso_url, saml?.attribute_mapping?.email],
  ]);
}

/** A secret or a certificate may change at any time, but nobody is bound to a provider that has not been tested. */
async function connect(work: OrganizationWork, sso: SsoChanges, t: Translate): Promise<Outcome> {
  const before = work.organization;
  requireOpen(before);
  // The Core API may have set `enabled` already. That must not send users to a first provider before its test.
  const isFirst = !isConfigured(before) && !before.sso.only;
  const after = await updateOrganization(work, { sso: isFirst ? { ...sso, enabled: false } : sso });
  if (!isConfigured(before) || connectionKey(after) !== connectionKey(before)) requireFeature(work, 'sso');
  if (before.sso.enabled && before.sso.only && wayIn(after) !== wayIn(before))
    throw conflict('Stop requiring single sign-on before you change to another provider.');
  return { done: t('sso.provider.saved') };
}

export function providerParts<Scoped extends OrganizationWork>(gate: Gate<Scoped, 'head'>, on: Screen): Part[] {
  const { action } = partsBehind(gate);
  return [
    action('/sso/oidc', {
      right: 'head',
      on,
      form: OidcForm,
      handle({ work, form, t }) {
        // Otherwise the stored secret, which nobody may read, could be sent to an issuer of the visitor's choosing.
        const kept = form.issuer === work.organization.sso.oidc.issuer ? undefined : null;
        const oidc = { ...form, trust_email: form.trust_email || null, client_secret: form.client_secret ?? kept };
        return connect(work, { type: 'oidc', oidc }, t);
      },
    }),
    action('/sso/saml', {
      right: 'head',
      on,
      form: SamlMetadata,
      prepare({ visit, form, t }) {
        if (!form.xml === !form.url) throw invalidField('url', t('sso.saml.oneOfTwo'));
        return samlFromMetadata(visit.platform, form);
      },
      async handle({ work, prepared, t }) {
        await watchOf(work.db, work.organization).update(NOT_FAILING);
        return connect(work, { type: 'saml', saml: prepared }, t);
      },
    }),
    action('/sso/attributes', {
      right: 'head',
      on,
      form: AttributeMapping,
      handle: ({ work, form, t }) => connect(work, { saml: { attribute_mapping: form } }, t),
    }),
  ];
}
