import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect } from 'chai';
import { send as sendPlainly } from './loopback.ts';

let described;

async function describedOperations(baseUrl) {
  const document = await (await fetch(`${baseUrl}/openapi.json`)).json();
  const ajv = new Ajv2020({ strict: false, validateFormats: false }).addSchema(
    { components: document.components },
    'api',
  );
  const compile = (schema) => schema && ajv.compile(JSON.parse(JSON.stringify(schema).replaceAll('"#/', '"api#/')));
  return Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { responses }]) => {
      const checks = {};
      return {
        method: method.toUpperCase(),
        pattern: new RegExp(`^${path.replace(/\{\w+\}/g, '[^/]+')}$`),
        responses,
        checkFor(key) {
          checks[key] ??= compile(responses[key].content?.['application/json'].schema);
          return checks[key];
        },
      };
    }),
  );
}

export const basic = (id, secret) => `Basic ${Buffer.from(`${id}:${secret}`).toString('base64')}`;

/** One API call. Every answer is checked against the OpenAPI document that the server publishes. */
export async function call(baseUrl, method, path, { body, raw, headers = {}, send = sendPlainly } = {}) {
  described ??= await describedOperations(baseUrl);
  const content = raw ?? JSON.stringify(body);
  const response = await send(baseUrl + path, {
    method,
    body: content,
    headers: { ...(content !== undefined && { 'content-type': 'application/json' }), ...headers },
  });
  const text = await response.text();
  const json = text ? JSON.parse(text) : undefined;
  const { status } = response;
  expect(status, `${method} ${path}: ${text}`).not.to.equal(500);

  const operation = described.find(
    (each) => each.method === method && each.pattern.test(path.split('?')[0].replace(/^\/api\//, '/root/api/')),
  );
  if (operation) {
    const key = status >= 400 ? `${String(status)[0]}XX` : status;
    expect(operation.responses, `${method} ${path}`).to.have.property(key);
    const check = operation.checkFor(key);
    if (check) expect(check(json), `${method} ${path}: ${JSON.stringify(check.errors)} in ${text}`).to.equal(true);
    else expect(text).to.equal('');
  }
  return { status, headers: response.headers, body: json, data: json?.data, text };
}

/** get, post, put, patch and delete, by `send`. `ok` has the same, and returns the data of a 2xx. */
export function methodsOf(send) {
  const api = { ok: {} };
  for (const method of ['GET', 'POST', 'PUT', 'PATCH', 'DELETE']) {
    api[method.toLowerCase()] = (...args) => send(method, ...args);
    api.ok[method.toLowerCase()] = async (...args) => {
      const response = await send(method, ...args);
      expect(response.status, `${method} ${args[0]}: ${response.text}`).to.be.within(200, 299);
      return response.data ?? response.body;
    };
  }
  return api;
}

/** An API under one path and credential. */
export const apiAt = (baseUrl, prefix, credential) =>
  methodsOf((method, path, body, headers) =>
    call(baseUrl, method, prefix + path, { body, headers: { ...credential, ...headers } }),
  );

export function expectRefusal(response, status, error, field) {
  expect({ status: response.status, error: response.body?.error }, response.text).to.deep.equal({ status, error });
  if (field) expect(response.body.details.map(({ path }) => path)).to.include(field);
}
