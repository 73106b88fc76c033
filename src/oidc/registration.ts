import type { Context } from 'koa';
import Type, { type Static } from 'typebox';
import { readJson } from '../http/body.ts';
import { ApiError, notFound } from '../http/errors.ts';
import type { Endpoint } from '../http/router.ts';
import { Choice, Name, optional } from '../http/schema.ts';
import { validate } from '../http/validate.ts';
import { createClient } from '../model/clients/changes.ts';
import { settings } from '../model/clients/schemas.ts';
import { inIssuer, settingsOf } from '../model/issuers/model.ts';
import { findSite, type Site } from '../model/sites/site.ts';
import { toSeconds } from '../platform/clock.ts';
import type { Platform } from '../platform/platform.ts';
import { transact } from '../platform/work.ts';
import { senderOf } from '../web/pages/page.ts';
import { type OidcContext, stateOf } from './request-state.ts';

/** Dynamic client registration (RFC 7591). It makes an ordinary client, through the function that the Core API uses. */

const kept = Type.Pick(Type.Object(settings), [
  'redirect_uris',
  'post_logout_redirect_uris',
  'backchannel_logout_uri',
  'grant_types',
  'token_endpoint_auth_method',
  'jwks',
  'jwks_uri',
]).properties;

// Unlike our own APIs, it must ignore the fields that it does not know, and so ignores those that are the operator's.
const Metadata = Type.Object(
  optional({
    ...kept,
    client_name: Name,
    application_type: Choice(['web', 'native']),
    response_types: Type.Array(Choice(['code'])),
    id_token_signed_response_alg: settings.response_signature_alg,
  }),
);
type Metadata = Static<typeof Metadata>;

export function advertiseRegistration(ctx: OidcContext): void {
  const { site } = stateOf(ctx);
  if (site && settingsOf(site.issuer).dynamic_registration)
    Object.assign(ctx.body as object, { registration_endpoint: `${site.url}/register` });
}

export function registrationEndpoint(platform: Platform): Endpoint {
  return {
    method: 'POST',
    path: '/{issuer_id}/register',
    async serve(ctx, { issuer_id = '' }) {
      const site = await findSite(platform, ctx, issuer_id);
      if (!site || !settingsOf(site.issuer).dynamic_registration) throw notFound('path');
      await platform.limits.spend('guess', senderOf({ ctx, platform }));
      try {
        ctx.body = await register(platform, site, ctx);
        ctx.status = 201;
      } catch (error) {
        if (!(error instanceof ApiError && error.code === 'invalid_request')) throw error;
        ctx.status = 400;
        ctx.body = {
          error: /^redirect_uris/.test(error.message) ? 'invalid_redirect_uri' : 'invalid_client_metadata',
          error_description: error.message,
        };
      }
    },
  };
}

async function register(platform: Platform, site: Site, ctx: Context): Promise<object> {
  const body = await readJson(ctx);
  validate('body', Metadata, body);
  const metadata = { grant_types: ['authorization_code'], ...(body as object) } as Metadata;
  if (metadata.grant_types?.includes('authorization_code') && !metadata.redirect_uris?.length) {
    throw new ApiError('invalid_request', 'redirect_uris is required for the authorization_code grant.');
  }
  const type =
    metadata.token_endpoint_auth_method !== 'none'
      ? 'web'
      : metadata.application_type === 'web'
        ? 'spa'
        : publicType(metadata);
  const { client, secret } = await transact(platform, (work) =>
    createClient(
      { ...inIssuer(work, site.issuer), mayChangeOperators: false },
      type,
      {
        ...pick(metadata),
        name: metadata.client_name ?? 'Unnamed app',
        response_signature_alg: metadata.id_token_signed_response_alg,
        first_party: false,
        organizations: { mode: 'none' },
      },
      { self_registered: true },
    ),
  );
  return {
    ...pick(client.settings),
    client_id: client.id,
    client_id_issued_at: toSeconds(client.created_at),
    ...(secret && { client_secret: secret, client_secret_expires_at: 0 }),
    client_name: client.name,
    response_types: client.settings.grant_types.includes('authorization_code') ? ['code'] : [],
    id_token_signed_response_alg: client.settings.response_signature_alg,
  };
}

// Desktop and command-line apps often name no application_type, and show what they are by where they listen.
function publicType({ application_type, redirect_uris = [] }: Metadata): 'native' | 'spa' {
  return application_type === 'native' || redirect_uris.every((uri) => !uri.startsWith('https:')) ? 'native' : 'spa';
}

function pick(metadata: Pick<Metadata, keyof typeof kept>): Pick<Metadata, keyof typeof kept> {
  return Object.fromEntries(
    Object.entries(metadata).filter(([field, value]) => Object.hasOwn(kept, field) && value !== null),
  );
}
