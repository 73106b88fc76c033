import { generateServiceProviderMetadata } from '@node-saml/node-saml';
import { DAY, now } from '../../platform/clock.ts';
import { spendOnce } from '../../platform/once.ts';
import type { Platform } from '../../platform/platform.ts';
import { newSecret } from '../../platform/secrets.ts';
import { isConfigured, presentConnection } from '../connections/connection.ts';
import type { Organization } from '../organizations/model.ts';
import { type Protocol, SsoFailure } from '../sso/protocol.ts';
import { collectAnswer } from './answers.ts';
import { invalid } from './checks.ts';
import { findKey, keyOf } from './keys.ts';
import { Library, ourSide, type Parties } from './library.ts';
import { refreshForSignIn } from './refresh.ts';
import { NO_MATCH, NOT_OPENED } from './verify.ts';
import { verifyWithinBounds } from './verify-aside.ts';

const SHA_256 = { signatureAlgorithm: 'sha256', digestAlgorithm: 'sha256' } as const;

export const protocol: Protocol = {
  async depart(platform, organization, { state, email, fresh }) {
    const parties = partiesOf(platform, organization);
    const { sso_url = '', sso_binding, sign_requests } = parties.provider;
    const kept = { requestId: `_${newSecret('hex')}` };
    const key = sign_requests && (await keyOf(platform, organization));
    const saml = new Library(parties, {
      forceAuthn: fresh,
      generateUniqueId: () => kept.requestId,
      skipRequestCompression: sso_binding === 'post',
      ...(key && { privateKey: key.privateKey, publicCert: key.certificate, ...SHA_256 }),
    });
    const options = { additionalParams: email ? { login_hint: email } : ({} as Record<string, string>) };
    if (sso_binding !== 'post') return { url: await saml.getAuthorizeUrlAsync(state, options), kept };
    return {
      url: sso_url,
      form: (await saml.getAuthorizeMessageAsync(state, options)) as Record<string, string>,
      kept,
    };
  },

  async receive(platform, organization, { query, kept: { requestId }, sender }) {
    const posted = await collectAnswer(platform, organization.issuer_id, query);
    if (!posted || !requestId) throw invalid('This browser brought no SAML response.');
    if (!isConfigured(organization)) throw new SsoFailure('unconfigured', 'The connection has no provider.');
    const { entityId, acsUrl } = partiesOf(platform, organization);
    const xml = Buffer.from(posted, 'base64').toString().trim();
    const key = xml.includes('EncryptedAssertion') ? await findKey(platform, organization) : undefined;
    const verifyFor = ({ sso: connection }: Organization) =>
      verifyWithinBounds({ xml, entityId, acsUrl, requestId, connection, privateKey: key?.privateKey }, sender);

    const { assertion, id, until } = await verifyFor(organization).catch(async (error) => {
      const mayHaveNewKey = error instanceof SsoFailure && [NO_MATCH, NOT_OPENED].includes(error.message);
      const refreshed = mayHaveNewKey && (await refreshForSignIn(platform, organization));
      return refreshed ? verifyFor(refreshed) : Promise.reject(error);
    });
    // The request that it answers is gone long before a day is out.
    if (!id || !(await spendOnce(platform.db, `saml ${organization.id} ${id}`, Math.min(until, now() + DAY)))) {
      throw invalid('The assertion has been used before, or has no ID.');
    }
    return assertion;
  },
};

/** The signing key is always there, since a provider may read this before Muster has learnt that it must sign. */
export async function serviceMetadata(platform: Platform, organization: Organization): Promise<string> {
  const parties = partiesOf(platform, organization);
  const { privateKey, certificate } = await keyOf(platform, organization);
  const keys = { privateKey, publicCerts: certificate, decryptionPvk: privateKey, decryptionCert: certificate };
  return generateServiceProviderMetadata({ ...ourSide(parties), ...keys }).replace(
    'AuthnRequestsSigned="true"',
    `AuthnRequestsSigned="${parties.provider.sign_requests ?? false}"`,
  );
}

function partiesOf({ settings }: Platform, organization: Organization): Parties {
  const { entity_id, acs_url } = presentConnection(settings, organization);
  return { entityId: entity_id, acsUrl: acs_url, provider: organization.sso.saml ?? {} };
}
