import * as client from 'openid-client';
import type { JsonObject } from '../../platform/json.ts';
import type { AuthMethod } from '../connections/schemas.ts';
import { type Arrival, type Departure, type Journey, SsoFailure } from '../sso/protocol.ts';
import { configure, discover, type Registration } from './discovery.ts';
import { failure, refusalIn, statusOf } from './errors.ts';
import { redeem } from './redeem.ts';
import { verifySignature } from './signature.ts';

const USERINFO_PATIENCE_SECONDS = 5;
const ABOUT_THE_CLIENT = ['invalid_client', 'unauthorized_client', 'invalid_request'];

export interface Redeemed {
  /** Of the ID token. */
  claims: JsonObject;
  /** AD FS refuses every client. */
  userinfo(): Promise<JsonObject | 'refused' | 'down'>;
}

const unreachable = (error: unknown): Promise<never> => Promise.reject(failure('unreachable', error));

export async function beginCodeFlow(
  registration: Registration,
  scopes: string[],
  { state, email, fresh }: Departure,
): Promise<Journey> {
  const config = configure(registration, await discover(registration).catch(unreachable));
  return authorize(config, registration, state, {
    scope: [...new Set(['openid', ...scopes])].join(' '),
    nonce: client.randomNonce(),
    ...(email && { login_hint: email }),
    ...(fresh && { prompt: 'login' }),
  });
}

export async function authorize(
  config: client.Configuration,
  { redirectUri }: Pick<Registration, 'redirectUri'>,
  state: string,
  parameters: Record<string, string>,
): Promise<Journey> {
  const kept = { state, nonce: parameters.nonce ?? '', verifier: client.randomPKCECodeVerifier() };
  const pkce = {
    code_challenge: await client.calculatePKCECodeChallenge(kept.verifier),
    code_challenge_method: 'S256',
  };
  try {
    return {
      url: client.buildAuthorizationUrl(config, { redirect_uri: redirectUri, state, ...pkce, ...parameters }).href,
      kept,
    };
  } catch (error) {
    throw failure('invalid', error);
  }
}

export async function finishCodeFlow(registration: Registration, arrival: Arrival): Promise<Redeemed> {
  const { secret, authMethod } = registration;
  const server = await discover(registration).catch(unreachable);
  const redeemBy = (method: AuthMethod) => redeem(registration, server, authentication(method, secret), arrival);
  // In the body wherever that is allowed: providers disagree on how a secret is encoded for Basic.
  const [first, other] = server.token_endpoint_auth_methods_supported?.includes('client_secret_post')
    ? (['client_secret_post', 'client_secret_basic'] as const)
    : (['client_secret_basic', 'client_secret_post'] as const);
  try {
    const tokens = await redeemBy(authMethod ?? first).catch((error) => {
      // Discovery lists what the provider can do, and Ping and OneLogin hold each client to one of those.
      if (authMethod || !secret || !refusesClient(error)) throw error;
      return redeemBy(other).catch((second) => Promise.reject(statusOf(second) ? bothRefused(error, second) : second));
    });
    const claims = tokens.claims();
    if (!claims || !tokens.id_token) throw new Error('There is no ID token');
    await verifySignature(registration, server, tokens.id_token);
    return { claims, userinfo: () => userinfoOf(configure(registration, server), tokens.access_token, claims.sub) };
  } catch (error) {
    throw failure('invalid', error);
  }
}

function authentication(method: AuthMethod, secret: string | undefined): client.ClientAuth {
  if (!secret) return client.None();
  if (method === 'client_secret_post') return client.ClientSecretPost(secret);
  // The library also escapes hyphens and the like, which fails at providers that do not decode.
  return (_server, { client_id }, _body, headers) =>
    headers.set('authorization', `Basic ${btoa([client_id, secret].map(encodeURIComponent).join(':'))}`);
}

function refusesClient(error: unknown): boolean {
  const status = statusOf(error);
  return status === 401 || (status !== undefined && ABOUT_THE_CLIENT.includes(refusalIn(error)?.error ?? ''));
}

function bothRefused(...errors: unknown[]): SsoFailure {
  const causes = new Set(errors.map((error) => failure('invalid', error).message));
  return new SsoFailure('refused', `${[...causes].join('; then ')} (the secret was sent in both ways)`);
}

async function userinfoOf(config: client.Configuration, token: string, sub: string): ReturnType<Redeemed['userinfo']> {
  if (!config.serverMetadata().userinfo_endpoint) return {};
  config.timeout = USERINFO_PATIENCE_SECONDS;
  const answer = await client
    .fetchUserInfo(config, token, client.skipSubjectCheck)
    .catch((error) => ([400, 401, 403, 404].includes(statusOf(error) ?? 0) ? ('refused' as const) : ('down' as const)));
  if (typeof answer === 'string' || answer.sub === sub) return answer;
  throw new SsoFailure('invalid', 'Userinfo is about someone else than the ID token.');
}
