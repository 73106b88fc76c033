import type { Call } from './attempt.ts';
import { ROUTES } from './generated.ts';
import type { CallOptions, Settings } from './options.ts';

export type Name = keyof typeof ROUTES;

/** Any operation's input: its path's parameters by name, its query and its body. */
export interface AnyInput {
  [parameter: string]: unknown;
  query?: Record<string, unknown>;
  body?: unknown;
}

const UNDER_ISSUER = '/{issuer_id}';

/** Made once for all its attempts: an idempotency key counts only for the same caller and body. */
export async function prepareCall(
  settings: Settings,
  name: Name,
  input: AnyInput,
  { ifMatch, idempotencyKey, signal }: CallOptions,
): Promise<Call> {
  const [method, path] = ROUTES[name];
  // A misplaced field, such as a filter outside `query`, would otherwise be dropped without a word.
  const stray = Object.keys(input).find((key) => !['query', 'body'].includes(key) && !path.includes(`{${key}}`));
  if (stray) throw new TypeError(`${name}: ${stray} is not in its path. Put it in query or body.`);
  if (idempotencyKey !== undefined && method !== 'POST')
    throw new TypeError(`${name}: only a POST takes idempotencyKey.`);
  const url = urlOf(settings, name, input);
  const body = JSON.stringify(input.body);
  const headers = {
    accept: 'application/json',
    authorization: await settings.authorization(),
    'content-type': body === undefined ? undefined : 'application/json',
    'idempotency-key': method === 'POST' ? (idempotencyKey ?? crypto.randomUUID()) : undefined,
    'if-match': ifMatch === undefined ? undefined : etagOf(ifMatch),
  };
  return { method, url, body, signal, headers: new Headers(givenIn(headers)) };
}

function urlOf({ issuerUrl, rootUrl, issuerId }: Settings, name: Name, input: AnyInput): string {
  const [, path] = ROUTES[name];
  const atIssuer = path.startsWith(UNDER_ISSUER) && !('issuer_id' in input);
  if (!atIssuer && !rootUrl) throw new TypeError(`${name}: issuer must be the URL that ends in the issuer’s id.`);
  const values: AnyInput = { issuer_id: issuerId, ...input };
  const filled = (atIssuer ? path.slice(UNDER_ISSUER.length) : path).replace(/\{(\w+)\}/g, (_, parameter: string) => {
    const value = values[parameter];
    // A URL drops these steps, so removing the member ".." would delete the organization.
    if (typeof value === 'string' && !['', '.', '..'].includes(value)) return encodeURIComponent(value.toWellFormed());
    throw new TypeError(`${name}: ${parameter} must be an id.`);
  });
  const query = String(new URLSearchParams(givenIn(input.query ?? {})));
  return `${atIssuer ? issuerUrl : rootUrl}${filled}${query && `?${query}`}`;
}

function givenIn(values: object): [string, string][] {
  return Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]]));
}

// The Core API writes updated_at in milliseconds, and the other two in ISO 8601.
function etagOf(version: number | string): string {
  if (typeof version === 'number') return `"${version}"`;
  return /^\d{4}-\d\d-\d\dT/.test(version) ? `"${Date.parse(version)}"` : version;
}
