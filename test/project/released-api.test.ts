import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from 'chai';
import { breaksBetween } from '../support/api-breaks.ts';
import { newTenant } from '../support/muster.ts';

const released = JSON.parse(gunzipSync(readFileSync(new URL('../fixtures/released/openapi.json.gz', import.meta.url))));

const USERS = '/v1/accounts/{account_id}/issuers/{issuer_id}/users';

/** What is found after `edit` has changed a copy of the released document. */
function breaksAfter(edit) {
  const copy = structuredClone(released);
  const { get: list, post: create } = copy.paths[USERS];
  const body = create.requestBody.content['application/json'].schema;
  const parameter = (name) => list.parameters.find((each) => each.name === name);
  edit({ paths: copy.paths, list, create, body, parameter, user: copy.components.schemas.User });
  return breaksBetween(released, copy);
}

describe('The API of commit 2af48c1', () => {
  it('is all still there', async () => {
    const today = await (await fetch(`${(await newTenant()).muster.url}/openapi.json`)).json();
    expect(breaksBetween(released, today)).to.deep.equal([]);
  });

  const BREAKS = {
    'listUsers: is gone': ({ paths }) => delete paths[USERS].get,
    'listUsers: operationId has changed': ({ list }) => Object.assign(list, { operationId: 'findUsers' }),
    'listUsers: managementKey is no longer taken': ({ list }) => list.security.pop(),
    'listUsers: parameters.query.email is gone': ({ parameter }) => Object.assign(parameter('email'), { name: 'mail' }),
    'listUsers: parameters.query.email is now required': ({ parameter }) =>
      Object.assign(parameter('email'), { required: true }),
    'listUsers: parameters.query.limit has another maximum': ({ parameter }) => parameter('limit').schema.maximum--,
    'listUsers: parameters.query.status can no longer be "active"': ({ parameter }) =>
      parameter('status').schema.enum.shift(),
    'createUser: body.password is now required': ({ body }) => body.required.push('password'),
    'createUser: body.metadata is gone': ({ body }) => delete body.properties.metadata,
    'createUser: body.email has another pattern': ({ body }) => Object.assign(body.properties.email, { pattern: '^a' }),
    'createUser: body has another allOf': ({ body }) => Object.assign(body, { allOf: [{ required: ['password'] }] }),
    'createUser: body.metadata.plan can no longer be anything': ({ body }) =>
      Object.assign(body.properties.metadata, { properties: { plan: { type: 'string' } } }),
    'listUsers: parameters.query.status has another maxLength': ({ parameter }) =>
      Object.assign(parameter('status').schema, { maxLength: 2 }),
    'listUsers: 200.data[] can now be anything': ({ list }) =>
      delete list.responses[200].content['application/json'].schema.properties.data.items,
    'createUser: managementKey is no longer taken': ({ create }) => Object.assign(create.security[0], { more: [] }),
    'createUser: 201 is gone': ({ create }) => delete create.responses[201],
    'listUsers: 200.data[].email is gone': ({ user }) => delete user.properties.email,
    'getUser: 200.data.id may now be missing': ({ user }) => user.required.splice(user.required.indexOf('id'), 1),
    'getUser: 200.data.email can now be null': ({ user }) =>
      Object.assign(user.properties.email, { type: ['string', 'null'] }),
    'getUser: 200.data.email_verified can no longer be boolean': ({ user }) =>
      Object.assign(user.properties.email_verified, { type: 'string' }),
  };
  it('would be found broken by any of these', () => {
    for (const [fault, edit] of Object.entries(BREAKS)) expect(breaksAfter(edit)).to.include(fault);
  });

  it('may gain fields, choices and room', () => {
    const breaks = breaksAfter(({ body, user, parameter }) => {
      body.properties.nickname = user.properties.nickname = { type: 'string' };
      user.required.push('nickname');
      parameter('status').schema.enum.push('asleep');
      parameter('limit').schema.maximum++;
    });
    expect(breaks).to.deep.equal([]);
  });
});
