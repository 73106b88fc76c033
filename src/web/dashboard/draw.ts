import { LOCALES } from '../../platform/messages.ts';
import type { Work } from '../../platform/work.ts';
import { appUrl } from '../pages/onward.ts';
import { localeOf, render } from '../pages/render.ts';
import { takeFlash } from './flash.ts';
import { fillPath, type Input, type Screen } from './screen.ts';
import { type Sent, widgets } from './widgets.ts';

/** Draws a view inside its gate's frame, with the navigation marking where `screen` belongs. */
export async function draw(
  { visit, work, params }: Input<Work>,
  screen: Screen,
  view: string,
  data: { sent?: Sent } & Record<string, unknown>,
): Promise<void> {
  const { site } = visit;
  const frame = await screen.gate.frame(visit, work);
  const path = fillPath(screen.path, params);
  const here = site.url + fillPath(screen.gate.prefix, params);
  const pageUrl = site.url + path;
  const current = frame.nav
    .filter(({ url }) => `${pageUrl}/`.startsWith(`${url}/`))
    .sort((one, other) => other.url.length - one.url.length)[0];
  render(visit, view, {
    ...data,
    frame: { ...frame, current, languages: frame.offersLanguages ? LOCALES : [] },
    here,
    pageUrl,
    accountUrl: `${visit.platform.settings.url}/${site.issuer.id}/account`,
    appUrl: frame.email && appUrl(site, visit.organization?.status === 'active' ? visit.organization.id : undefined),
    flash: visit.ctx.method === 'GET' ? takeFlash(visit, path) : undefined,
    ui: widgets(visit, localeOf(visit), { here, pageUrl, sent: data.sent }),
  });
}
