import { decodeJwt, decodeProtectedHeader } from 'jose';
import type Provider from 'oidc-provider';
import type { Client as LibraryClient } from 'oidc-provider';
import type { Client } from '../model/clients/model.ts';
import { PageNotice } from '../web/pages/page.ts';
import { recordOf } from './clients.ts';

const PARAMETERS = ['id_token_hint', 'client_id', 'post_logout_redirect_uri', 'state', 'ui_locales'] as const;

/** A request of OpenID Connect RP-Initiated Logout 1.0, checked. */
export interface LogoutRequest {
  /** As they were sent. The question carries them, so each tab answers its own and nothing is stored. */
  parameters: Partial<Record<(typeof PARAMETERS)[number], string>>;
  client?: Client;
  /** The sign-in that the hint names. */
  named?: { id: string; user_id: string };
  returnTo?: string;
}

function invalidLogout(description: string, error = 'invalid_request'): PageNotice {
  return new PageNotice('error.app', { status: 400, detail: `${error}: ${description}` });
}

export async function readLogoutRequest(provider: Provider, fields: URLSearchParams): Promise<LogoutRequest> {
  const parameters: LogoutRequest['parameters'] = {};
  for (const name of PARAMETERS) {
    const [value, another] = fields.getAll(name);
    if (another !== undefined) throw invalidLogout(`'${name}' parameter must not be provided twice`);
    if (value) parameters[name] = value;
  }
  const { id_token_hint: hint, client_id, post_logout_redirect_uri: uri, state } = parameters;
  const clientId = hint ? audienceOf(hint) : client_id;
  if (clientId === undefined) return { parameters };
  if (clientId !== (client_id ?? clientId)) throw invalidLogout('client_id does not match the provided id_token_hint');
  const client = await provider.Client.find(clientId);
  if (!client)
    throw invalidLogout(hint ? 'unrecognized id_token_hint audience' : 'client is invalid', 'invalid_client');

  const named = hint ? await signInNamedBy(provider, client, hint) : undefined;
  if (uri && !client.postLogoutRedirectUriAllowed(uri)) throw invalidLogout('post_logout_redirect_uri not registered');
  const returnTo = uri ? new URL(uri) : undefined;
  if (state) returnTo?.searchParams.set('state', state);
  return { parameters, client: recordOf(client), named, returnTo: returnTo?.href };
}

function audienceOf(hint: string): string {
  try {
    const { aud } = decodeJwt(hint);
    // An access token has the same keys and claims, and every API that was sent one could end the sign-in with it.
    if (typeof aud === 'string' && (decodeProtectedHeader(hint).typ ?? 'JWT') === 'JWT') return aud;
  } catch {
    // Refused below.
  }
  throw invalidLogout('id_token_hint is not an ID token');
}

/** The hint may have expired, as most have by the time of a logout. */
async function signInNamedBy(provider: Provider, client: LibraryClient, hint: string): Promise<LogoutRequest['named']> {
  const { payload } = await provider.IdToken.validate(hint, client).catch(() => {
    throw invalidLogout('could not validate id_token_hint');
  });
  const { sid, sub } = payload;
  return typeof sid === 'string' && typeof sub === 'string' ? { id: sid, user_id: sub } : undefined;
}
