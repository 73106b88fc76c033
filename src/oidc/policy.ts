import { type Grant, interactionPolicy } from 'oidc-provider';
import { v7 } from 'uuid';
import { type Consent, hasConsented } from '../model/clients/consents.ts';
import { now } from '../platform/clock.ts';
import { needsPicker, needsVerifying } from './choosing.ts';
import { recordOf } from './clients.ts';
import { type OidcContext, type Realm, stateOf } from './request-state.ts';
import { scopesHolding } from './scopes.ts';
import { needsStepUp } from './selection.ts';

const { Check, Prompt } = interactionPolicy;

/** What an authorization request must pass, in order: a sign-in, a choice of organization, its rules, consent. */
export function authorizationPolicy(realm: Realm): interactionPolicy.Prompt[] {
  const since = (): { since: number } => ({ since: now() });
  const loginChecks = interactionPolicy.base().get('login')?.checks ?? [];
  const picker = new Prompt({ name: 'select_organization', requestable: true }, (ctx) => ({
    only: stateOf(ctx).joinable,
  }));
  // The library's own check would ask even where the request has named its organization.
  picker.checks.clear();
  picker.checks.add(
    new Check('no_organization', 'the user must choose an organization', 'interaction_required', (ctx) =>
      needsPicker(realm, ctx),
    ),
  );
  return [
    new Prompt({ name: 'create', requestable: true }, since),
    new Prompt({ name: 'select_account', requestable: true }, since),
    new Prompt(
      { name: 'login', requestable: true },
      since,
      ...loginChecks.filter(({ reason }) => !['login_prompt', 'essential_acr', 'essential_acrs'].includes(reason)),
    ),
    new Prompt(
      { name: 'verify_email' },
      new Check('unverified', 'the user must verify their address', (ctx) => needsVerifying(realm, ctx)),
    ),
    picker,
    new Prompt(
      { name: 'step_up' },
      (ctx) => ({ step: stateOf(ctx).step, methods: stateOf(ctx).session?.methods, chosen: stateOf(ctx).chosen }),
      new Check('assurance', 'this sign-in has not met the rules that apply', (ctx) => needsStepUp(realm, ctx)),
    ),
    new Prompt(
      { name: 'consent', requestable: true },
      (ctx) => ({ ...requested(ctx) }),
      new Check('not_consented', 'the user has not allowed this', (ctx) => needsConsent(realm, ctx)),
    ),
  ];
}

/** A new grant for each authorization, or one tab's logout or replay would revoke another's tokens. */
export function draftGrant(ctx: OidcContext): Grant {
  const { provider, account, client, requestParamOIDCScopes, requestParamClaims, resourceServers } = ctx.oidc;
  const grant = new provider.Grant({ accountId: account?.accountId, clientId: client?.clientId });
  grant.jti = v7();
  grant.addOIDCScope(requestParamOIDCScopes);
  grant.addOIDCClaims(requestParamClaims);
  for (const [resource, server] of Object.entries(resourceServers ?? {})) {
    grant.addResourceScope(
      resource,
      [...requestParamOIDCScopes].filter((scope) => server.scopes.has(scope)),
    );
  }
  return grant;
}

function requested({ oidc }: OidcContext): Consent {
  // The claims parameter must not be a way around the consent page.
  const scopes = new Set([...oidc.requestParamOIDCScopes, ...scopesHolding(oidc.requestParamClaims)]);
  return { scopes: [...scopes], resources: Object.keys(oidc.resourceServers ?? {}) };
}

async function needsConsent({ platform, site }: Realm, ctx: OidcContext): Promise<boolean> {
  const client = recordOf(ctx.oidc.client);
  const userId = stateOf(ctx).session?.user_id ?? '';
  if (client.settings.first_party || ctx.oidc.result?.consent?.accountId === userId) return false;
  // Any app on a device can claim a native client's id, so an earlier yes proves nothing (RFC 8252, section 8.6).
  if (client.type === 'native') return true;
  return !(await hasConsented(
    platform.db,
    { issuer_id: site.issuer.id, user_id: userId, client_id: client.id },
    requested(ctx),
  ));
}
