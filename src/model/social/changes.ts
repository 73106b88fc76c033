import { conflict, invalidField } from '../../http/errors.ts';
import { recordEvent } from '../../journal/record.ts';
import { nextVersion, now } from '../../platform/clock.ts';
import { countOf } from '../../platform/database.ts';
import { newId } from '../../platform/ids.ts';
import { given } from '../../platform/json.ts';
import { outboundProblem } from '../../platform/outbound.ts';
import { issuerProblem } from '../connections/connection.ts';
import { updateIssuer } from '../issuers/changes.ts';
import { getIssuer, type IssuerWork, settingsOf } from '../issuers/model.ts';
import {
  hostOf,
  type NewSocialProvider,
  presentSocialProvider,
  type SocialProvider,
  type SocialProviderChanges,
  socialLinksOf,
  socialProvidersOf,
  socialSecretPurpose,
} from './model.ts';

const MAX_PROVIDERS = 10;
const NAMES = { google: 'Google', microsoft: 'Microsoft', github: 'GitHub', oidc: '' };

export async function createSocialProvider(
  work: IssuerWork,
  { client_secret, ...fields }: NewSocialProvider,
): Promise<SocialProvider> {
  // Locked, so that the count holds.
  await getIssuer(work, work.issuer.id, true);
  if ((await countOf(socialProvidersOf(work))) >= MAX_PROVIDERS)
    throw conflict(`An issuer can have ${MAX_PROVIDERS} social providers at most.`);
  const id = newId('soc');
  const defaults = { name: NAMES[fields.type], enabled: true, issuer: null, base_url: null, trust_email: false };
  const provider: SocialProvider = {
    issuer_id: work.issuer.id,
    id,
    ...defaults,
    ...fields,
    secret: work.vault.seal(socialSecretPurpose(id), client_secret),
    created_at: now(),
    updated_at: now(),
  };
  check(work, provider);
  await work.db('social_providers').insert(provider);
  await recordEvent(work, 'social-provider.created', presentSocialProvider(work, provider));
  if (provider.enabled) await turnMethodOn(work);
  return provider;
}

export async function updateSocialProvider(
  work: IssuerWork,
  before: SocialProvider,
  { client_secret, ...changes }: SocialProviderChanges,
): Promise<SocialProvider> {
  const secret = client_secret ? work.vault.seal(socialSecretPurpose(before.id), client_secret) : before.secret;
  const provider = { ...before, ...given(changes), secret, updated_at: nextVersion(before) };
  check(work, provider);
  if (hostOf(provider) !== hostOf(before)) {
    // Otherwise the stored one, which nobody may read, would be sent to the new host.
    if (!client_secret) throw invalidField('client_secret', 'must be given again for another issuer or base_url');
    await socialLinksOf(work).where({ provider_id: before.id }).delete();
  }
  await socialProvidersOf(work).where({ id: before.id }).update(provider);
  await recordEvent(work, 'social-provider.updated', presentSocialProvider(work, provider));
  if (provider.enabled && !before.enabled) await turnMethodOn(work);
  return provider;
}

/** Its links go with it. */
export async function deleteSocialProvider(work: IssuerWork, provider: SocialProvider): Promise<void> {
  await socialProvidersOf(work).where({ id: provider.id }).delete();
  await recordEvent(work, 'social-provider.deleted', presentSocialProvider(work, provider));
}

async function turnMethodOn(work: IssuerWork): Promise<void> {
  const issuer = await getIssuer(work, work.issuer.id, true);
  const { login_methods } = settingsOf(issuer);
  if (!login_methods.includes('social'))
    await updateIssuer(work, issuer, { settings: { login_methods: [...login_methods, 'social'] } });
}

function check({ settings }: IssuerWork, { type, name, issuer, base_url, trust_email }: SocialProvider): void {
  const problems = {
    issuer: issuer
      ? type === 'github'
        ? 'is not for github'
        : issuerProblem(settings, issuer)
      : type === 'oidc' && 'is required for oidc',
    name: !name && 'is required for oidc',
    base_url:
      base_url &&
      (type !== 'github'
        ? 'is only for github'
        : /[?#]/.test(base_url)
          ? 'must have no query'
          : outboundProblem(settings.outboundAllow, base_url)),
    trust_email: trust_email && type !== 'oidc' && 'is only for oidc',
  };
  for (const [field, problem] of Object.entries(problems)) if (problem) throw invalidField(field, problem);
}
