const { OIDC_ISSUER: issuer, OIDC_CLIENT_ID: clientId, OIDC_CLIENT_SECRET: clientSecret, AUTH_SECRET } = process.env;

// Each refresh replaces the refresh token, and Express cannot write Auth.js's cookie while it reads it. So tokens are
// kept on the server, by session. With several instances, use your database.
const kept = new Map();

const muster = {
  id: 'muster',
  name: 'Muster',
  type: 'oidc',
  issuer,
  clientId,
  clientSecret,
  authorization: { params: { scope: 'openid email profile', resource: 'https://api.example.com' } },
};

export const config = {
  providers: [muster],
  secret: AUTH_SECRET,
  trustHost: true,
  callbacks: {
    jwt({ token, account }) {
      if (!account) return kept.has(token.key) ? token : null;
      const key = crypto.randomUUID();
      kept.set(key, account);
      return { ...token, key };
    },
    session: ({ session, token }) => ({ ...session, key: token.key }),
    redirect: ({ url, baseUrl }) => (url.startsWith(`${issuer}/logout?`) ? url : baseUrl),
  },
  events: { signOut: ({ token }) => kept.delete(token?.key) },
};

/** Tokens that say where the user belongs now; undefined once their sign-in has ended. */
export async function freshTokens({ key }) {
  const response = await fetch(`${issuer}/token`, {
    method: 'POST',
    headers: { authorization: `Basic ${btoa(`${clientId}:${clientSecret}`)}` },
    body: new URLSearchParams({ grant_type: 'refresh_token', refresh_token: kept.get(key).refresh_token }),
  });
  if (response.status === 400) return void kept.delete(key);
  if (!response.ok) throw new Error(`Muster answered ${response.status}`);
  const tokens = await response.json();
  kept.set(key, tokens);
  // It came straight from Muster, so its signature need not be checked.
  return { ...tokens, claims: JSON.parse(Buffer.from(tokens.id_token.split('.')[1], 'base64url')) };
}

/** Ends this app's session, and then Muster's. */
export function signOutUrl({ id_token }, home) {
  const logout = `${issuer}/logout?${new URLSearchParams({ id_token_hint: id_token, post_logout_redirect_uri: home })}`;
  return `/auth/signout?${new URLSearchParams({ callbackUrl: logout })}`;
}
