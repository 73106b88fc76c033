import { setTimeout as sleep } from 'node:timers/promises';
import { basic } from '../support/api.ts';
import { CALLBACK } from '../support/app.ts';
import { succeeded, summaryOf, undecided } from './replica.ts';

// Longer than the longest stall and the recovery from it.
const PATIENCE = 60_000;
const MAX_REDIRECTS = 6;

// Each of these makes a request: a function that sends it to the replica that it is given.

export const core =
  (tenant, method, path, json = undefined, headers = {}) =>
  (replica) =>
    replica.send(method, tenant.corePath + path, {
      json,
      headers: { authorization: tenant.authorization, ...headers },
    });

export const asClient =
  (tenant, { client }, endpoint, form) =>
  (replica) =>
    replica.send('POST', `/${tenant.issuerId}${endpoint}`, {
      form,
      headers: { authorization: basic(client.id, client.secret) },
    });

export const clientCredentials = (tenant, app) => asClient(tenant, app, '/token', { grant_type: 'client_credentials' });

export const refresh = (tenant, app, { refresh_token }) =>
  asClient(tenant, app, '/token', { grant_type: 'refresh_token', refresh_token });

export const redeem = (tenant, app, code) =>
  asClient(tenant, app, '/token', { grant_type: 'authorization_code', code, redirect_uri: CALLBACK });

export const userinfo =
  (tenant, { access_token }) =>
  (replica) =>
    replica.send('GET', `/${tenant.issuerId}/userinfo`, { headers: { authorization: `Bearer ${access_token}` } });

/** Takes a signed-in browser through authorization. Arriving at the app with a code counts as a 200. */
export const authorize = (tenant, app, browser) => async (replica) => {
  const query = new URLSearchParams({
    client_id: app.id,
    response_type: 'code',
    scope: 'openid',
    redirect_uri: CALLBACK,
  });
  let url = new URL(`${tenant.issuerUrl}/authorize?${query}`);
  for (let hop = 0; hop < MAX_REDIRECTS; hop++) {
    const headers = { accept: 'text/html', cookie: await browser.jar.getCookieString(url.href) };
    const answer = await replica.send('GET', url.pathname + url.search, { headers });
    for (const cookie of answer.headers.getSetCookie()) await browser.jar.setCookie(cookie, url.href);
    if (!answer.headers.has('location')) return answer;
    url = new URL(answer.headers.get('location'), url);
    if (!url.href.startsWith(CALLBACK)) continue;
    const { code, error } = Object.fromEntries(url.searchParams);
    // RFC 6749, section 4.1.2.1: a redirect cannot carry these statuses, so it names them.
    const status = code ? 200 : ({ temporarily_unavailable: 503, server_error: 500 }[error] ?? 400);
    return Object.assign(answer, { status, body: { code }, text: url.search });
  }
  throw new Error(`Authorization is still redirecting, at ${url.pathname}`);
};

/** Tries the replicas in turn until one decides, as a client behind a load balancer would. */
export async function untilDecided(cluster, firstTurn, request, stillRunning = () => false) {
  const deadline = performance.now() + PATIENCE;
  for (let turn = firstTurn; ; turn++) {
    const answer = await request(cluster.replica(turn));
    if (!undecided(answer) && !stillRunning(answer)) return { ...answer, turn };
    if (performance.now() > deadline) throw new Error(`Gave up on ${summaryOf(answer)}`);
    await sleep(50);
  }
}

export async function untilAcknowledged(...args) {
  const answer = await untilDecided(...args);
  if (!succeeded(answer)) throw new Error(`Refused: ${summaryOf(answer)}`);
  return answer;
}
