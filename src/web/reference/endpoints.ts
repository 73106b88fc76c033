import { openApiDocument } from '../../http/openapi.ts';
import { type Route, successStatus } from '../../http/route.ts';
import type { Endpoint } from '../../http/router.ts';
import { VERSION } from '../../platform/package.ts';
import type { Platform } from '../../platform/platform.ts';
import { render } from '../pages/render.ts';
import { fieldsOf, type Schema } from './fields.ts';

/** The APIs' description, for programs and for people, both drawn from the route table. */
export function referenceEndpoints(platform: Platform, routes: Route[]): Endpoint[] {
  const { url } = platform.settings;
  let document: string | undefined;
  return [
    {
      method: 'GET',
      path: '/openapi.json',
      serve(ctx) {
        document ??= JSON.stringify(openApiDocument(routes, url));
        ctx.set('Access-Control-Allow-Origin', '*');
        ctx.type = 'json';
        ctx.body = document;
      },
    },
    {
      method: 'GET',
      path: '/docs',
      serve: (ctx) =>
        render({ ctx, platform }, 'web/reference/reference', { url, version: VERSION, sections: sectionsOf(routes) }),
    },
  ];
}

function sectionsOf(routes: Route[]): object[] {
  return [...new Set(routes.map((route) => route.tag))].map((tag) => ({
    tag,
    anchor: tag.toLowerCase().replace(/\W+/g, '-'),
    operations: routes
      .filter((route) => route.tag === tag)
      .map((route) => ({
        ...route,
        status: successStatus(route),
        tables: {
          Query: fieldsOf(route.query as Schema),
          Body: fieldsOf(route.body as Schema),
          Response: fieldsOf(route.response as Schema).map((field) => ({ ...field, required: false })),
        },
      })),
  }));
}
