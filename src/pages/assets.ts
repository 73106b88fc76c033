import { readdirSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';
import type { Endpoint } from '../http/router.ts';
import { packagePath } from '../platform/package.ts';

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
