// A relying party on openid-client. Nothing in the sign-in is particular to Muster but the claim that it reads.
import { randomUUID } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Eta } from 'eta';
import Koa from 'koa';
import { createClient } from 'muster-auth/client';
import * as oidc from 'openid-client';

const eta = new Eta({ views: fileURLToPath(new URL('.', import.meta.url)) });

const onOneLine = (list) => list.replace(/\s+/g, ' ').replace(/^\[ (.*) \]$/, '[$1]');

export async function createApp({ appUrl, apiUrl, issuerUrl, client, core, nextMail, samples }) {
  // Plain http is for loopback only.
  const config = await oidc.discovery(new URL(issuerUrl), client.id, client.secret, undefined, {
    execute: [oidc.allowInsecureRequests],
  });

  async function callApi({ tokens }, org) {
    const response = await fetch(`${apiUrl}/organizations/${encodeURIComponent(org)}/invoices`, {
      headers: { authorization: `Bearer ${tokens.access_token}` },
    });
    return { status: response.status, ...(await response.json()) };
  }

  async function timeLockout(session, org) {
    const started = performance.now();
    while (performance.now() - started < 5000) {
      if ((await callApi(session, org)).error) return Math.round(performance.now() - started);
      await sleep(2);
    }
  }

  // Each action returns the address to go to next, or nothing for the home page.
  const actions = {
    async 'GET /sign-in'(ctx, session) {
      session.checks = { pkceCodeVerifier: oidc.randomPKCECodeVerifier(), expectedState: oidc.randomState() };
      return oidc.buildAuthorizationUrl(config, {
        redirect_uri: `${appUrl}/callback`,
        scope: 'openid email profile',
        resource: apiUrl,
        state: session.checks.expectedState,
        code_challenge: await oidc.calculatePKCECodeChallenge(session.checks.pkceCodeVerifier),
        code_challenge_method: 'S256',
        ...('new' in ctx.query && { prompt: 'create' }),
      });
    },
    async 'GET /callback'(ctx, session) {
      session.tokens = await oidc.authorizationCodeGrant(config, new URL(ctx.url, appUrl), session.checks);
    },
    async 'POST /refresh'(_ctx, session) {
      session.tokens = await oidc.refreshTokenGrant(config, session.tokens.refresh_token);
    },
    // The user invites, with their own rights, so this needs a token for Muster's self-service API.
    async 'POST /invite'(ctx, session) {
      const { org, email } = Object.fromEntries(new URLSearchParams(await text(ctx.req)));
      const tokens = await oidc.refreshTokenGrant(config, session.tokens.refresh_token, { resource: issuerUrl });
      session.tokens.refresh_token = tokens.refresh_token;
      try {
        await createClient({ issuer: issuerUrl, accessToken: tokens.access_token }).createOwnInvitation({
          org,
          body: { email },
        });
        session.mail = { to: email, ...(await nextMail(email)) };
      } catch (error) {
        session.error = error.message;
      }
    },
    async 'POST /sign-out'(_ctx, session) {
      const id_token_hint = session.tokens.id_token;
      Object.assign(session, { tokens: undefined, mail: undefined });
      return oidc.buildEndSessionUrl(config, { id_token_hint, post_logout_redirect_uri: `${appUrl}/` });
    },
    // This stands in for your billing system. A real app would not hand its management key to its users.
    async 'POST /status'(ctx, session) {
      const { org, status } = ctx.query;
      if (!session.tokens) return;
      const wasLetIn = !(await callApi(session, org)).error;
      await core.updateOrganization({ org_id: org, body: { status, status_by: 'demo' } });
      if (wasLetIn && status === 'suspended') session.lockout = await timeLockout(session, org);
    },
  };

  async function home(session) {
    const claims = session.tokens?.claims();
    const memberships = claims ? (await core.listUserOrganizations({ user_id: claims.sub })).data : [];
    const claimText = JSON.stringify(claims?.organizations ?? [], null, 2).replace(/\[\s+"[^\]]*\]/g, onOneLine);
    for (const each of memberships) each.answer = await callApi(session, each.organization.id);
    const { error, lockout, mail } = session;
    Object.assign(session, { error: undefined, lockout: undefined });
    return eta.render('./page', {
      claims,
      claimText,
      memberships,
      error,
      lockout,
      mail,
      samples,
      run: claims?.organizations.find(({ scopes }) => scopes.includes('owner')),
      accountUrl: `${issuerUrl}/account`,
      styles: new URL('assets/muster.css', issuerUrl),
    });
  }

  const sessions = new Map();
  const app = new Koa().use(async (ctx) => {
    const id = sessions.has(ctx.cookies.get('example')) ? ctx.cookies.get('example') : randomUUID();
    const session = sessions.get(id) ?? {};
    sessions.set(id, session);
    ctx.cookies.set('example', id, { sameSite: 'lax' });
    if (ctx.path === '/') {
      ctx.body = await home(session);
      return;
    }
    const action = actions[`${ctx.method} ${ctx.path}`];
    if (!action) return;
    const next = await action(ctx, session).catch((error) => {
      Object.assign(session, { tokens: undefined, error: error.error_description ?? error.message });
    });
    ctx.status = 303;
    ctx.redirect(String(next ?? '/'));
  });
  return app.callback();
}
