import * as client from 'openid-client';
import { isJsonObject } from '../../platform/json.ts';
import { errorMessage } from '../../platform/setup-error.ts';
import { SsoFailure } from '../sso/protocol.ts';

/** What the library threw, in words that an admin can act on. */
export function failure(reason: 'invalid' | 'unreachable', error: unknown): SsoFailure {
  if (error instanceof SsoFailure) return error;
  if (error instanceof Error && error.cause instanceof SsoFailure) return error.cause;
  const refusal = refusalIn(error);
  if (refusal) return new SsoFailure('refused', [refusal.error, refusal.error_description].filter(Boolean).join(': '));
  const cause = error instanceof Error ? error.cause : undefined;
  if (cause instanceof Response)
    return new SsoFailure(cause.status >= 500 ? 'unreachable' : reason, `${errorMessage(error)} (${cause.status})`);
  return new SsoFailure(reason, errorMessage(error) + (cause instanceof Error ? `: ${explained(cause)}` : ''));
}

export function refusalIn(error: unknown): { error?: string; error_description?: string } | undefined {
  if (error instanceof client.AuthorizationResponseError || error instanceof client.ResponseBodyError) return error;
  if (error instanceof client.WWWAuthenticateChallengeError)
    return { error: 'invalid_client', ...error.cause[0]?.parameters };
  // GitHub refuses with a 200.
  const detail = error instanceof Error && error.cause instanceof Error && error.cause.cause;
  const body = isJsonObject(detail) && detail.body;
  if (!isJsonObject(body) || typeof body.error !== 'string') return undefined;
  return {
    error: body.error,
    error_description: typeof body.error_description === 'string' ? body.error_description : undefined,
  };
}

export function statusOf(error: unknown): number | undefined {
  if (error instanceof client.ResponseBodyError || error instanceof client.WWWAuthenticateChallengeError)
    return error.status;
  return error instanceof Error && error.cause instanceof Response ? error.cause.status : undefined;
}

function explained(error: Error): string {
  const { claim, claims, expected } = isJsonObject(error.cause) ? error.cause : ({} as Record<string, unknown>);
  const differs = (claim === 'iss' || claim === 'aud') && isJsonObject(claims);
  return differs ? `The ID token’s ${claim} is ${claims[claim]}, not ${expected}` : errorMessage(error);
}
