import type { ErrorOut } from 'oidc-provider';
import { renderNotice, type Surface } from '../web/pages/render.ts';
import { type OidcContext, type Realm, stateOf, textParam } from './request-state.ts';

/** The pages that the library asks us to draw. */

export function surfaceOf({ platform, site }: Realm, ctx: OidcContext): Surface {
  const current = stateOf(ctx).site ?? site;
  return {
    ctx,
    platform,
    site: current,
    organization: current.organization,
    locales: textParam(ctx.oidc.params, 'ui_locales'),
  };
}

export function renderError(realm: Realm, ctx: OidcContext, out: ErrorOut, error: Error): void {
  const surface = surfaceOf(realm, ctx);
  const { status } = ctx;
  if (error.name === 'SessionNotFound') renderNotice(surface, 'error.expired', { status });
  else if (status >= 500) renderNotice(surface, 'error.server', { status });
  else
    renderNotice(surface, 'error.app', {
      status,
      detail: [out.error, out.error_description].filter(Boolean).join(': '),
    });
}
