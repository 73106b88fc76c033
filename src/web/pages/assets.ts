import { readdirSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';
import type { Endpoint } from '../../http/router.ts';
import { brandOf } from '../../model/organizations/brand.ts';
import { findOrganization } from '../../model/organizations/model.ts';
import { packagePath } from '../../platform/package.ts';
import type { Page } from './page.ts';

/** One endpoint for each shipped file, so that no request ever names a path. */
export function assetEndpoints(): Endpoint[] {
  return readdirSync(packagePath('views/assets')).map((name) => {
    const content = readFileSync(packagePath(`views/assets/${name}`));
    return {
      method: 'GET',
      path: `/assets/${name}`,
      serve(ctx) {
        ctx.set('Cache-Control', 'public, max-age=3600');
        ctx.type = extname(name);
        ctx.body = content;
      },
    };
  });
}

/** Custom CSS is a stylesheet of its own, so there is no markup around it for it to escape into. */
export const customCssPage: Page = {
  method: 'GET',
  path: '/brand.css',
  async handle({ ctx, site, work, field }) {
    ctx.type = 'css';
    ctx.body = brandOf(site.issuer, await findOrganization(work, { id: field('org') }, false)).css ?? '';
  },
};
