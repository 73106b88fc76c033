import type { Context } from 'koa';
import { readJson } from '../../http/body.ts';
import { iso } from '../../http/schema.ts';
import { checkStorable } from '../../http/validate.ts';
import type { OrganizationWork } from '../../model/organizations/model.ts';
import type { JsonObject } from '../../platform/json.ts';
import type { Directory } from './door.ts';
import type { ResourceType } from './protocol/attributes.ts';
import { Faults } from './protocol/faults.ts';
import { deactivates, isOnMembers, type Operation, readPatch, readResource } from './protocol/operations.ts';
import { type Projection, project, readProjection } from './protocol/projection.ts';
import { type Found, listResponse, readSearch, type Search } from './protocol/search.ts';
import { requireObject } from './protocol/values.ts';

interface Request {
  ctx: Context;
  directory: Directory;
  /** From the path. */
  id: string;
}

/** An answer of undefined is a 204. */
export type ScimEndpoint = [method: string, path: string, (request: Request) => Promise<object | undefined> | object];

export interface Described {
  id: string;
  attributes: JsonObject;
  created: number;
  lastModified: number;
}

/** How Users or Groups are kept. The protocol around them is the same for both. */
export interface Resource<Row> {
  type: ResourceType;
  /** For a body that needs more room than usual. */
  maxBytes?: number;
  /** Whether a PATCH is answered with no body, unless it asks for attributes. */
  quietPatch?: boolean;
  search(work: OrganizationWork, search: Search): Promise<Found<Row>>;
  get(work: OrganizationWork, id: string): Promise<Row>;
  create(work: OrganizationWork, operations: Operation[]): Promise<Row>;
  /** With `whole`, as for PUT, the operations start from nothing. Only a change of members still has `faults` to answer for. */
  update(work: OrganizationWork, row: Row, operations: Operation[], whole: boolean, faults: Faults): Promise<Row>;
  remove(work: OrganizationWork, row: Row): Promise<void>;
  describe(work: OrganizationWork, rows: Row[], projection: Projection): Promise<Described[]>;
}

export function resourceEndpoints<Row>(resource: Resource<Row>): ScimEndpoint[] {
  const { type } = resource;
  const [all, one] = [type.endpoint, `${type.endpoint}/{id}`];
  const locationOf = ({ directory }: Request, id: unknown): string => `${directory.baseUrl}${all}/${id}`;

  const bodyOf = async ({ ctx }: Request): Promise<JsonObject> => {
    const body = await readJson(ctx, resource.maxBytes);
    checkStorable(body, [], 'body');
    return requireObject(body, 'The body');
  };
  const present = async (request: Request, work: OrganizationWork, rows: Row[], parameters?: JsonObject) => {
    const projection = readProjection(type, parameters ?? request.ctx.query);
    return (await resource.describe(work, rows, projection)).map(({ id, attributes, created, lastModified }) => {
      const times = { created: iso(created), lastModified: iso(lastModified) };
      const meta = { resourceType: type.name, ...times, location: locationOf(request, id) };
      return project(type, { id, ...attributes, meta }, projection);
    });
  };

  const list = (request: Request, parameters: JsonObject): Promise<object> => {
    const search = readSearch(type, parameters);
    return request.directory.read(async (work) => {
      const { rows, total } = await resource.search(work, search);
      return listResponse(await present(request, work, rows, parameters), total, search.startIndex);
    });
  };
  const read = (request: Request) =>
    request.directory.read(async (work) => (await present(request, work, [await resource.get(work, request.id)]))[0]);
  const create = async (request: Request) => {
    const faults = new Faults();
    const operations = readResource(type, await bodyOf(request), faults);
    faults.throwFirst();
    const [created] = await request.directory.change(async (work) =>
      present(request, work, [await resource.create(work, operations)]),
    );
    request.ctx.status = 201;
    request.ctx.set('Location', locationOf(request, created?.id));
    return created;
  };
  const update = async (request: Request, whole: boolean) => {
    const faults = new Faults();
    const operations = (whole ? readResource : readPatch)(type, await bodyOf(request), faults);
    if (!deactivates(operations) && !operations.some(isOnMembers)) faults.throwFirst();
    const isQuiet = !whole && resource.quietPatch && !readProjection(type, request.ctx.query).only;
    return request.directory.change(async (work) => {
      const row = await resource.update(work, await resource.get(work, request.id), operations, whole, faults);
      return isQuiet ? undefined : (await present(request, work, [row]))[0];
    });
  };
  const remove = async ({ directory, id }: Request) => {
    await directory.change(async (work) => resource.remove(work, await resource.get(work, id)));
    return undefined;
  };

  return [
    ['GET', all, (request) => list(request, request.ctx.query)],
    ['POST', `${all}/.search`, async (request) => list(request, await bodyOf(request))],
    ['POST', all, create],
    ['GET', one, read],
    ['PUT', one, (request) => update(request, true)],
    ['PATCH', one, (request) => update(request, false)],
    ['DELETE', one, remove],
  ];
}
