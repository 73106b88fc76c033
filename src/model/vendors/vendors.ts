import { isStorable } from '../../http/validate.ts';
import type { Platform } from '../../platform/platform.ts';
import { oneLine } from '../../platform/text.ts';
import { presentSocialProvider, type SocialProvider, socialSecretPurpose } from '../social/model.ts';
import { type Arrival, type Departure, type Journey, SsoFailure } from '../sso/protocol.ts';
import { github } from './github.ts';
import { google, microsoft, oidc } from './openid-vendors.ts';
import type { Client, Identity } from './vendor.ts';

const VENDORS = { google, microsoft, github, oidc };

function clientOf(platform: Platform, provider: SocialProvider): Client {
  return {
    outbound: platform.outbound,
    clientId: provider.client_id,
    secret: platform.vault.unseal(socialSecretPurpose(provider.id), provider.secret),
    redirectUri: presentSocialProvider(platform, provider).redirect_uri,
  };
}

export function departTo(platform: Platform, provider: SocialProvider, departure: Departure): Promise<Journey> {
  return VENDORS[provider.type].depart(clientOf(platform, provider), provider, departure);
}

export async function receiveFrom(platform: Platform, provider: SocialProvider, arrival: Arrival): Promise<Identity> {
  const identity = await VENDORS[provider.type].receive(clientOf(platform, provider), provider, arrival);
  if (identity.subject.length > 500 || !isStorable(identity.subject))
    throw new SsoFailure('invalid', 'The subject is not usable.');
  const names = Object.entries(identity.names).flatMap(([part, name]) =>
    name?.trim() ? [[part, oneLine(name, 200)]] : [],
  );
  return { ...identity, names: Object.fromEntries(names) };
}
