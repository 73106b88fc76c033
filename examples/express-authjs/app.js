// auth.js reads OIDC_ISSUER, OIDC_CLIENT_ID, OIDC_CLIENT_SECRET and AUTH_SECRET.
import { ExpressAuth, getSession } from '@auth/express';
import html from 'escape-html';
import express from 'express';
import { config, freshTokens, signOutUrl } from './auth.js';

const { API_URL = 'http://localhost:3001', PORT = 3000 } = process.env;
const home = `http://localhost:${PORT}/`;

async function invoicesOf(org, { access_token }) {
  const headers = { authorization: `Bearer ${access_token}` };
  const response = await fetch(`${API_URL}/organizations/${encodeURIComponent(org)}/invoices`, { headers });
  return response.ok ? (await response.json()).message : `Refused with ${response.status}`;
}

async function page(request) {
  const session = await getSession(request, config);
  const tokens = session && (await freshTokens(session));
  if (!tokens) return '<a href="/auth/signin">Sign in</a>';

  const { email, organizations } = tokens.claims;
  const links = organizations.map(({ id, name }) => `<li><a href="/?org=${id}">${html(name ?? id)}</a>`);
  const answer = request.query.org ? await invoicesOf(request.query.org, tokens) : 'Choose an organization';
  return `<h1>${html(email)}</h1><ul>${links.join('')}</ul><output>${html(answer)}</output>
    <p><a href="${html(signOutUrl(tokens, home))}">Sign out</a>`;
}

express()
  .use('/auth', ExpressAuth(config))
  .get('/', async (request, response) => response.send(`<!doctype html><title>Ledger</title>${await page(request)}`))
  .listen(PORT, 'localhost', () => console.log(`The app is at ${home}`));
