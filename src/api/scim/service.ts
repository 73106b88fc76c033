import type { Context, Middleware } from 'koa';
import { found, notFound } from '../../http/errors.ts';
import { refuse } from '../../http/request.ts';
import { router } from '../../http/router.ts';
import { checkStorable } from '../../http/validate.ts';
import type { Platform } from '../../platform/platform.ts';
import { admitDirectory } from './door.ts';
import { groups } from './groups.ts';
import { resourceTypes, schemas, serviceProviderConfig } from './protocol/discovery.ts';
import { NotImplemented, presentError } from './protocol/errors.ts';
import { listResponse } from './protocol/search.ts';
import { noteRefusal } from './refusals.ts';
import { resourceEndpoints, type ScimEndpoint } from './resource.ts';
import { SCIM_PATH } from './tokens.ts';
import { users } from './users.ts';

const UNDER_SCIM = new RegExp(`^/([^/]+)${SCIM_PATH}(/.*)?$`);
const LEFT_OUT = ['/Bulk', '/Me', '/.search'];

const ENDPOINTS: ScimEndpoint[] = [
  ...resourceEndpoints(users),
  ...resourceEndpoints(groups),
  ['GET', '/ServiceProviderConfig', ({ directory }) => serviceProviderConfig(directory.baseUrl)],
  ...Object.entries({ ResourceTypes: resourceTypes, Schemas: schemas }).flatMap(([name, all]): ScimEndpoint[] => [
    ['GET', `/${name}`, ({ directory }) => listResponse(all(directory.baseUrl))],
    [
      'GET',
      `/${name}/{id}`,
      ({ directory, id }) =>
        found(
          all(directory.baseUrl).find((each) => each.id === id),
          `entry in ${name}`,
        ),
    ],
  ]),
];

/** Answers all that is under `{issuer}/scim/v2`, so that a wrong path or method gets SCIM's own error too. */
export function scimService(platform: Platform): Middleware {
  const dispatch = router(
    ENDPOINTS.map(([method, path, answer]) => ({
      method,
      path: `/{issuer_id}${SCIM_PATH}${path}`,
      async serve(ctx, { issuer_id = '', id = '' }) {
        const directory = await admitDirectory(platform, ctx, issuer_id);
        checkStorable({ ...ctx.query, id }, [], 'query');
        send(ctx, await answer({ ctx, directory, id }));
      },
    })),
  );
  return async (ctx, next) => {
    const [, issuerId, typed = ''] = UNDER_SCIM.exec(ctx.path) ?? [];
    if (!issuerId) return next();
    // A base URL that was pasted with a last slash gives two in a row.
    const path = typed.replace(/\/+/g, '/');
    ctx.path = `/${issuerId}${SCIM_PATH}${path}`;
    try {
      await dispatch(ctx, () => {
        throw LEFT_OUT.includes(path) ? new NotImplemented(`${path} is not supported.`) : notFound('SCIM endpoint');
      });
    } catch (error) {
      const refusal = refuse(ctx, platform.log, error);
      send(ctx, presentError(refusal));
      await noteRefusal(platform, ctx, issuerId, path, refusal);
    }
  };
}

function send(ctx: Context, body: object | undefined): void {
  if (!body) ctx.status = 204;
  else Object.assign(ctx, { body, type: 'application/scim+json; charset=utf-8' });
}
