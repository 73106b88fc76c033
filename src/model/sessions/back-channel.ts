import { randomUUID } from 'node:crypto';
import { now, toSeconds } from '../../platform/clock.ts';
import type { Job } from '../../platform/jobs.ts';
import { enqueue, outboxJob } from '../../platform/outbox.ts';
import type { Platform } from '../../platform/platform.ts';
import { cachedClient, clientsOf, isOperators } from '../clients/model.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { signJwt } from '../issuers/sign.ts';
import { cachedSigningKeys } from '../issuers/signing-keys.ts';
import { siteUrl } from '../sites/site.ts';
import type { Session } from './model.ts';

/** OpenID Connect Back-Channel Logout 1.0, for every way that a sign-in ends. */

const KIND = 'back-channel logout';
// Anyone may be behind a client that no operator made, so those that never answer must not hold up the operator's.
const OTHERS_KIND = 'back-channel logout of others';

interface Logout {
  issuerId: string;
  clientId: string;
  iss: string;
  sub: string;
  sid: string;
}

export async function queueLogouts(work: IssuerWork, session: Session): Promise<void> {
  const { settings, issuer } = work;
  const iss = siteUrl(settings, session);
  for (const client of await clientsOf(work, 'client').whereIn('id', session.client_ids)) {
    const logout: Logout = { issuerId: issuer.id, clientId: client.id, iss, sub: session.user_id, sid: session.id };
    if (client.settings.backchannel_logout_uri) await enqueue(work, isOperators(client) ? KIND : OTHERS_KIND, logout);
  }
}

export function logoutJob(platform: Platform): Job {
  return outboxJob<Logout>(platform, KIND, (logout) => send(platform, logout));
}

export function othersLogoutJob(platform: Platform): Job {
  return outboxJob<Logout>(platform, OTHERS_KIND, (logout) => send(platform, logout));
}

// Signed at each attempt, so that a retry does not carry a token that has expired.
async function send(platform: Platform, { issuerId, clientId, ...claims }: Logout): Promise<void> {
  const settings = (await cachedClient(platform, issuerId, clientId))?.settings;
  if (!settings?.backchannel_logout_uri) return;
  const iat = toSeconds(now());
  const token = await signJwt(
    await cachedSigningKeys(platform, issuerId),
    settings.response_signature_alg,
    'logout+jwt',
    {
      ...claims,
      aud: clientId,
      jti: randomUUID(),
      iat,
      exp: iat + 120,
      events: { 'http://schemas.openid.net/event/backchannel-logout': {} },
    },
  );
  const { status } = await platform.outbound.fetch(settings.backchannel_logout_uri, {
    method: 'POST',
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
    body: `logout_token=${token}`,
    ignoreBody: true,
    timeout: 5000,
  });
  // A 400 is the client's considered answer, and another try would get the same.
  if (status >= 300 && status !== 400) throw new Error(`The client answered ${status}`);
}
