import type { Credentials } from '../../src/model/lifecycle/accounts.ts';
import { type Algorithm, basic, CALLBACK, type Client } from '../load/target.ts';

export type Api = <Data = { id: string }>(method: string, path: string, body?: object) => Promise<Data>;

/** Calls under `base` with the management key. Resolves to the answer's `data`, and throws on any refusal. */
export function apiAt(base: string, { key_id, key_secret }: Credentials): Api {
  const authorization = basic({ id: key_id, secret: key_secret });
  return async (method, path, body) => {
    const response = await fetch(`${base}${path}`, {
      method,
      headers: { authorization, ...(body && { 'content-type': 'application/json' }) },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(120_000),
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${path} got ${response.status}: ${text}`);
    return text ? JSON.parse(text).data : undefined;
  };
}

export async function createClient(core: Api, type: 'web' | 'm2m', alg: Algorithm, settings = {}): Promise<Client> {
  const { id, secret } = await core<Client>('POST', '/clients', {
    name: `${type} ${alg}`,
    type,
    response_signature_alg: alg,
    ...(type === 'web' && { redirect_uris: [CALLBACK] }),
    ...settings,
  });
  return { id, secret, alg };
}
