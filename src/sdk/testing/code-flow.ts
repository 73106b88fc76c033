import { hash, randomBytes } from 'node:crypto';
import type { Types } from '../client/index.ts';
import type { Tokens } from './types.ts';

interface Authorization {
  scope: string;
  org?: string;
  resource?: string;
}

function form(values: Record<string, string | undefined>): URLSearchParams {
  return new URLSearchParams(
    Object.entries(values).filter((entry): entry is [string, string] => entry[1] !== undefined),
  );
}

/** The authorization code flow, as an app runs it, for a browser that is already signed in. */
export async function runCodeFlow(
  issuer: string,
  app: Types.Client,
  cookie: string,
  authorization: Authorization,
): Promise<Tokens> {
  const verifier = randomBytes(32).toString('base64url');
  const common = { client_id: app.id, redirect_uri: app.redirect_uris[0], resource: authorization.resource };
  const query = form({
    ...common,
    ...authorization,
    response_type: 'code',
    // Nobody is there to answer a page, so a missing step must come back as an error.
    prompt: 'none',
    code_challenge: hash('sha256', verifier, 'base64url'),
    code_challenge_method: 'S256',
  });
  const authorized = await fetch(`${issuer}/authorize?${query}`, { headers: { cookie }, redirect: 'manual' });
  await authorized.body?.cancel();
  const answer = new URL(authorized.headers.get('location') ?? issuer).searchParams;
  const code = answer.get('code');
  if (!code) throw refusal(Object.fromEntries(answer), authorized.status);

  const body = form({
    ...common,
    client_secret: app.secret,
    grant_type: 'authorization_code',
    code,
    code_verifier: verifier,
  });
  const redeemed = await fetch(`${issuer}/token`, { method: 'POST', body });
  const tokens = (await redeemed.json()) as Tokens & Record<string, string>;
  if (!redeemed.ok) throw refusal(tokens, redeemed.status);
  return tokens;
}

function refusal({ error, error_description }: Record<string, string>, status: number): Error {
  return new Error(`Muster refused the sign-in: ${error ? `${error} (${error_description})` : `status ${status}`}.`);
}
