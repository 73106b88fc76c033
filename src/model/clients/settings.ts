import { createPublicKey } from 'node:crypto';
import { invalidField } from '../../http/errors.ts';
import { given, isJsonObject } from '../../platform/json.ts';
import { isClaimNameInUse } from './claim-names.ts';
import { isMachine, isPublic } from './model.ts';
import type { ClientChanges, ClientSettings, ClientType } from './schemas.ts';
import { originProblem, redirectProblem, uriProblem } from './uris.ts';

/** Applies changes to a client's settings, and refuses a result that could not work or would not be safe. */
export function mergeSettings(type: ClientType, current: ClientSettings, changes: ClientChanges): ClientSettings {
  const { name: _name, metadata: _metadata, organizations, ...rest } = changes;
  const settings = { ...current, ...given(rest), organizations: { ...current.organizations, ...organizations } };
  if ((changes.jwks || changes.jwks_uri) && !changes.token_endpoint_auth_method)
    settings.token_endpoint_auth_method = 'private_key_jwt';
  checkAuthentication(type, settings);
  checkGrants(type, settings.grant_types);
  checkEach(settings, 'redirect_uris', (uri) => redirectProblem(type, uri));
  checkEach(settings, 'post_logout_redirect_uris', (uri) => redirectProblem(type, uri));
  checkEach(settings, 'resources', uriProblem);
  checkEach(settings, 'allowed_origins', originProblem);
  const entrance = settings.initiate_login_uri && redirectProblem('web', settings.initiate_login_uri);
  if (entrance) throw invalidField('initiate_login_uri', entrance);
  if (settings.organizations.mode === 'none' && settings.organizations.select !== 'off')
    throw invalidField('organizations.select', 'must be off for a client that sees no organizations');
  if (isClaimNameInUse(settings.organizations.flat_claim ?? ''))
    throw invalidField('organizations.flat_claim', 'is the name of another claim');
  return settings;
}

function checkAuthentication(
  type: ClientType,
  { token_endpoint_auth_method: method, jwks, jwks_uri }: ClientSettings,
): void {
  if (isPublic(type) !== (method === 'none'))
    throw invalidField('token_endpoint_auth_method', `cannot be ${method} for a ${type} client`);
  if (jwks && jwks_uri) throw invalidField('jwks_uri', 'cannot be given along with jwks');
  if (method === 'private_key_jwt' && !jwks && !jwks_uri)
    throw invalidField('jwks', 'or jwks_uri is required for private_key_jwt');
  if (jwks && !(Array.isArray(jwks.keys) && jwks.keys.length > 0 && jwks.keys.every(isPublicKey))) {
    throw invalidField('jwks', 'must be a key set with public keys only');
  }
}

function isPublicKey(key: unknown): boolean {
  try {
    return isJsonObject(key) && !('d' in key) && createPublicKey({ key, format: 'jwk' }).type === 'public';
  } catch {
    return false;
  }
}

function checkGrants(type: ClientType, grants: ClientSettings['grant_types']): void {
  if (isPublic(type) && grants.includes('client_credentials')) {
    throw invalidField('grant_types', `cannot have client_credentials: a ${type} client has no secret`);
  }
  if (isMachine(type) && grants.some((grant) => grant !== 'client_credentials')) {
    throw invalidField('grant_types', 'can only have client_credentials: an m2m client signs no user in');
  }
}

function checkEach(
  settings: ClientSettings,
  field: 'redirect_uris' | 'post_logout_redirect_uris' | 'resources' | 'allowed_origins',
  problemOf: (uri: string) => string | undefined,
): void {
  for (const [index, uri] of settings[field].entries()) {
    const problem = problemOf(uri);
    if (problem) throw invalidField(`${field}.${index}`, problem);
  }
}
