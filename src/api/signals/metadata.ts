import type { Endpoint } from '../../http/router.ts';
import { getSite } from '../../model/sites/site.ts';
import type { Platform } from '../../platform/platform.ts';
import { SSF_PATHS } from '../../sdk/verify/protocol.ts';
import { POLL, PUSH } from './schemas.ts';

const WELL_KNOWN = '/.well-known/ssf-configuration';

/** The standard puts the well-known part before the issuer's whole path. Many receivers put it after. */
export function metadataEndpoints(platform: Platform): Endpoint[] {
  const basePath = platform.settings.basePath.replace(/[^\w/%.~-]/g, '\\$&');
  return [`${WELL_KNOWN}${basePath}/{issuer_id}`, `/{issuer_id}${WELL_KNOWN}`].map((path) => ({
    method: 'GET',
    path,
    async serve(ctx, { issuer_id }) {
      const { url } = await getSite(platform, ctx, issuer_id);
      ctx.body = {
        spec_version: '1_0',
        issuer: url,
        jwks_uri: `${url}/jwks.json`,
        delivery_methods_supported: [PUSH, POLL],
        configuration_endpoint: url + SSF_PATHS.streams,
        status_endpoint: url + SSF_PATHS.status,
        verification_endpoint: url + SSF_PATHS.verification,
        authorization_schemes: [{ spec_urn: 'urn:ietf:rfc:6749' }],
        default_subjects: 'ALL',
      };
    },
  }));
}
