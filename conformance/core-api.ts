import type { Credentials } from '../src/model/lifecycle/accounts.ts';

export type CoreApi = ReturnType<typeof coreApi>;

export const basic = (id: string, secret: string) => `Basic ${Buffer.from(`${id}:${secret}`).toString('base64')}`;

/** Calls the issuer's part of the Core API, and throws on any refusal. */
export function coreApi(credentials: Credentials, musterUrl = credentials.issuer_url.replace(/\/[^/]+$/, '')) {
  const { account_id, issuer_id, key_id, key_secret } = credentials;
  return async (method: string, path: string, body?: object) => {
    const response = await fetch(`${musterUrl}/v1/accounts/${account_id}/issuers/${issuer_id}${path}`, {
      method,
      headers: { authorization: basic(key_id, key_secret), ...(body && { 'content-type': 'application/json' }) },
      body: JSON.stringify(body),
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${path} answered ${response.status}: ${text}`);
    return text ? JSON.parse(text).data : undefined;
  };
}
