import { createRemoteJWKSet, jwtVerify } from 'jose';
import type { Answer } from './connection.ts';
import type { Claims, Client, Person, Target } from './target.ts';

export interface Tokens {
  access_token: string;
  id_token: string;
  refresh_token: string;
}

/** A 429 or 503. It is counted apart and never as work done; any other wrong answer ends the run. */
export class Refusal extends Error {}

// One instance, because a stack trace for each refusal would cost the generator more than the request did.
const REFUSAL = new Refusal('The server answered 429 or 503');

export function expectStatus({ status, body }: Answer, expected: number): void {
  if (status === expected) return;
  throw status === 429 || status === 503 ? REFUSAL : new Error(`Got ${status}, not ${expected}: ${body.slice(0, 500)}`);
}

export function expectSame(what: string, actual: unknown, expected: unknown): void {
  if (actual !== expected) throw new Error(`${what} is ${String(actual).slice(0, 500)}, not ${expected}`);
}

export function jsonOf<Body = Claims>(answer: Answer): Body {
  expectStatus(answer, 200);
  return JSON.parse(answer.body);
}

const decode = (part = ''): Claims => JSON.parse(Buffer.from(part, 'base64url').toString('latin1'));
const algorithmOfHeader = new Map<string, unknown>();

function claimsOf(jwt: string, client: Client): Claims {
  const [header = '', payload, signature] = jwt.split('.');
  if (!algorithmOfHeader.has(header)) algorithmOfHeader.set(header, decode(header).alg);
  expectSame('The algorithm', algorithmOfHeader.get(header), client.alg);
  // In base64url, RSA with 2,048 bits and P-256: no server gets by with a smaller key.
  expectSame('The signature’s length', signature?.length, client.alg === 'RS256' ? 342 : 86);
  return decode(payload);
}

export function checkUserTokens(target: Target, client: Client, person: Person, tokens: Tokens): void {
  for (const jwt of [tokens.access_token, tokens.id_token]) {
    const claims = claimsOf(jwt, client);
    expectSame('The subject', claims.sub, person.id);
    expectSame('The claim', target.describeClaim(claims), person.claimInJwt ?? person.claim);
    expectSame('The selected organization', claims.org_id, person.pin);
  }
  expectSame('The refresh token’s type', typeof tokens.refresh_token, 'string');
}

export function checkClientToken(client: Client, jwt: string): void {
  expectSame('The client', claimsOf(jwt, client).client_id, client.id);
}

export function checkUserinfo(target: Target, person: Person, claims: Claims): void {
  expectSame('The subject', claims.sub, person.id);
  expectSame('The claim', target.describeClaim(claims), person.claim);
}

/** Too dear to do under load, so it is done for the tokens that a scenario starts from. */
export async function verifySignatures({ endpoints }: Target, jwts: string[]): Promise<void> {
  const keys = createRemoteJWKSet(endpoints.jwks);
  for (const jwt of jwts) await jwtVerify(jwt, keys);
}
