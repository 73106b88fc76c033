import { type Client, getClient } from '../../model/clients/model.ts';
import { clientOnTrial, TRIAL_PATH, trialRedirectUri } from '../../model/clients/trial.ts';
import { newSecret } from '../../platform/secrets.ts';
import { organizationClaims } from '../../tokens/claim.ts';
import { revokeGrant } from '../../tokens/grants.ts';
import { readSingleUse, signInOf } from '../../tokens/read.ts';
import { type Page, PageNotice, type Visit } from '../pages/page.ts';
import { render } from '../pages/render.ts';
import { CONSOLE_PATH, dress } from './gates.ts';

/** A real authorization request. Its PKCE challenge has no verifier, so the code can never buy a token. */
export function trialUrl({ platform, site }: Visit, client: Client): string {
  const query = new URLSearchParams({
    client_id: client.id,
    response_type: 'code',
    scope: 'openid email',
    prompt: 'login',
    redirect_uri: trialRedirectUri(platform.vault, site, client.id),
    code_challenge: newSecret(),
    code_challenge_method: 'S256',
  });
  return `${site.url}/authorize?${query}`;
}

/** It is behind no gate, since the operator may have signed in as someone else. It shows that user only their own claim. */
async function showTrial(visit: Visit): Promise<void> {
  const { platform, site, session, work, field } = visit;
  dress(visit);
  const clientId = clientOnTrial(platform.vault, site, field('client'));
  const back = { href: site.url + CONSOLE_PATH, label: 'goBack' };
  if (clientId && field('error')) {
    throw new PageNotice('error.app', {
      status: 400,
      detail: `${field('error')}: ${field('error_description')}`,
      link: back,
    });
  }
  const code = await readSingleUse(platform, site, 'code', field('code'));
  if (!code || code.grant.client_id !== clientId || code.grant.session_id !== session?.id || code.consumed_at !== null)
    throw new PageNotice('error.expired', { status: 400, link: back });
  await revokeGrant(platform.db, site.issuer.id, code.grant.id);
  const client = await getClient(work, 'client', clientId, false);
  const claims = organizationClaims(code.memberships, { client, signIn: signInOf(code), selected: code.grant.org_id });
  render(visit, 'web/console/trial', {
    client,
    claims: { sub: code.user.id, email: code.user.email, ...claims },
    back: back.href,
  });
}

export const trialPage: Page = { method: 'GET', path: TRIAL_PATH, handle: showTrial };
