import { hasMultiResource } from '../model/clients/model.ts';
import type { Site } from '../model/sites/site.ts';
import type { Grant } from '../tokens/grants.ts';
import { familyScopes } from '../tokens/user-claims.ts';
import { recordOf } from './clients.ts';
import { type OidcContext, stateOf, textParam } from './request-state.ts';

const ADMIN_SCOPE = 'muster:admin';

/**
 * The library lets a refresh name only a resource that the authorization did. For a client with `multi_resource`, this
 * is the grant as if it had named this one. Whether the client lists it is still checked, and nothing of it is stored.
 */
export function grantForRefresh(site: Site, ctx: OidcContext, grant: Grant): Grant {
  const resource = textParam(ctx.oidc.params, 'resource');
  if (ctx.oidc.route !== 'token' || !resource || !hasMultiResource(recordOf(ctx.oidc.client))) return grant;
  const isIssuer = resource === site.url;
  if (!isIssuer && [grant.request.resource].flat().includes(resource)) return grant;

  const mayAdminister = isIssuer && !grant.request.resource;
  const scope = familyScopes(grant).filter((each) => mayAdminister || each !== ADMIN_SCOPE);
  stateOf(ctx).refreshesForIssuer = isIssuer;
  return {
    ...grant,
    granted: { ...grant.granted, resources: { [resource]: scope.join(' ') } },
    request: { ...grant.request, resource },
  };
}
