import fc from 'fast-check';

// Values from JSON Schemas. `known` holds what a schema cannot say: real `ids`, and the `url` of the test's own
// receiver. No other host is ever generated, so there is no other that Muster could call.

const AWKWARD_TEXT = [
  '',
  ' ',
  'null',
  '0',
  '%',
  '_',
  '\\',
  '?',
  ':id',
  '$1',
  "'",
  '"',
  '{a,b}',
  '<b>',
  'İß',
  '\r\n',
  '😀',
];
const UNSTORABLE_TEXT = ['a\0b', '\ud800'];
const AWKWARD_KEYS = ['constructor', 'toString', 'length', 'a.b', '?', ''];
const AWKWARD_NUMBERS = [-1, 0, 1.5, 2 ** 31, 2 ** 53, 1e308];

const mostly = (usual, rare, weight = 5) => fc.oneof({ arbitrary: usual, weight }, { arbitrary: rare, weight: 1 });
const word = fc.stringMatching(/^[a-z][a-z0-9]{5,11}$/);
const text = mostly(word, fc.oneof(fc.constantFrom(...AWKWARD_TEXT), fc.string(), fc.string({ unit: 'binary' })), 2);
const freeObject = fc.dictionary(mostly(word, fc.constantFrom(...AWKWARD_KEYS)), fc.jsonValue({ maxDepth: 2 }), {
  maxKeys: 3,
});
const nested = (depth) => (depth === 0 ? {} : { a: nested(depth - 1) });

const junk = fc.oneof(
  fc.constantFrom(null, true, [], [null], [[]], {}, nested(40), JSON.parse('{"__proto__":{"a":1}}')),
  fc.constantFrom(...AWKWARD_NUMBERS),
  fc.constantFrom(...AWKWARD_TEXT, ...UNSTORABLE_TEXT, 'x'.repeat(3000)),
);

const matchers = new Map();

function matching(pattern) {
  if (!matchers.has(pattern)) matchers.set(pattern, fc.stringMatching(new RegExp(pattern)));
  return matchers.get(pattern);
}

/** Text that Muster checks further than its schema says, by the field's name. */
function plausibleText(name) {
  if (/email/.test(name)) return word.map((local) => `${local}@example.com`);
  if (name === 'domain') return word.map((label) => `${label}.example`);
  if (name === 'password') return fc.tuple(word, word, word).map((words) => words.join(' '));
  if (/^event(s|_types)$/.test(name)) return fc.constantFrom('*', 'user.created', 'organization.*');
  if (name === 'slug') return word;
}

function validText(schema, name, known) {
  const { minLength = 0, maxLength = Number.POSITIVE_INFINITY, format } = schema;
  if (format === 'date-time') return fc.date({ noInvalidDate: true }).map((date) => date.toISOString());
  if (/ur[il]/.test(format) || /(ur[il]s?|resources)$/.test(name)) {
    return mostly(word, fc.constantFrom('', '?a=b', '#a', '%00', 'é')).map((path) => `${known.url}/${path}`);
  }
  const pattern = new RegExp(schema.pattern ?? '', 'u');
  const fits = (value) => pattern.test(value) && [...value].length >= minLength && [...value].length <= maxLength;
  // fast-check cannot build text from a pattern that looks ahead, so there it is sifted out.
  const built = schema.pattern && !schema.pattern.includes('(?=');
  const edges = [minLength, maxLength].filter(Number.isFinite).map((length) => 'x'.repeat(length));
  const any = built ? matching(schema.pattern) : mostly(text, fc.constantFrom(...edges), 8);
  const real = built && /_\[0-9a-z\]\{25\}/.test(schema.pattern) ? known.ids.filter(fits) : [];
  const plausible = plausibleText(name) ?? (real.length > 0 && fc.constantFrom(...real));
  return (plausible ? mostly(plausible, any) : any).filter(fits);
}

function validInteger({ minimum: min = -(2 ** 31), maximum: max = Number.MAX_SAFE_INTEGER }, name) {
  const any = fc.oneof(fc.constantFrom(min, max), fc.integer({ min, max }));
  const tomorrow = Date.now() + 86_400_000;
  return mostly(
    name === 'expires_at' ? fc.constant(tomorrow) : fc.integer({ min, max: Math.min(max, min + 50) }),
    any,
    2,
  );
}

function validObject({ properties, required = [] }, known) {
  if (!properties) return freeObject;
  const optional = Object.keys(properties).filter((name) => !required.includes(name));
  // With many fields at once, one of them nearly always breaks a rule and hides the rest.
  const few = fc.subarray(optional, {
    minLength: Math.min(1, optional.length),
    maxLength: Math.min(3, optional.length),
  });
  const field = (name) => [name, valid(properties[name], known, name)];
  return mostly(few, fc.subarray(optional)).chain((names) =>
    fc.record(Object.fromEntries([...required, ...names].map(field)), { noNullPrototype: true }),
  );
}

function valid(schema, known, name = '') {
  const choices = schema.anyOf ?? schema.oneOf;
  if (choices) return fc.oneof(...choices.map((choice) => valid(choice, known, name)));
  if ('const' in schema) return fc.constant(schema.const);
  if (schema.enum) return fc.constantFrom(...schema.enum);
  const types = [schema.type].flat();
  if (types.length > 1) {
    const [usual, ...others] = types.map((type) => valid({ ...schema, type }, known, name));
    return mostly(usual, fc.oneof(...others));
  }
  const { minItems = 0, maxItems = 3 } = schema;
  const makers = {
    string: () => validText(schema, name, known),
    integer: () => validInteger(schema, name),
    number: () => validInteger(schema, name),
    boolean: () => fc.boolean(),
    null: () => fc.constant(null),
    object: () => validObject(schema, known),
    array: () =>
      fc.array(valid(schema.items ?? {}, known, name), {
        minLength: minItems,
        maxLength: Math.min(maxItems, minItems + 2),
      }),
  };
  return makers[types[0]]?.() ?? fc.jsonValue({ maxDepth: 2 });
}

/** Values just past each of the schema's bounds. */
function overBounds(schema, value) {
  return [
    'maxLength' in schema && 'x'.repeat(schema.maxLength + 1),
    'maximum' in schema && schema.maximum + 1,
    'minimum' in schema && schema.minimum - 1,
    'maxItems' in schema && Array(schema.maxItems + 1).fill(value?.[0] ?? 'x'),
    'x-max-bytes' in schema && { large: 'x'.repeat(schema['x-max-bytes']) },
  ].filter((each) => each !== false);
}

/** A valid value with one thing in it replaced, added or taken out. It may happen to stay valid. */
function damaged(schema, value) {
  const replaced = fc.oneof(junk, ...overBounds(schema, value).map((each) => fc.constant(each)));
  if (Array.isArray(value)) {
    return fc.oneof(
      replaced,
      damaged(schema.items ?? {}, value[0]).map((item) => [...value, item]),
    );
  }
  const names = Object.keys(schema.properties ?? {});
  if (names.length === 0) return replaced;
  const withField = (name, arbitrary) => arbitrary.map((field) => ({ ...value, [name]: field }));
  return mostly(
    fc.constantFrom(...names).chain((name) => withField(name, damaged(schema.properties[name], value?.[name]))),
    fc.oneof(
      replaced,
      withField('unheard_of', junk),
      ...(schema.required ?? []).map((name) => withField(name, fc.constant(undefined))),
    ),
    3,
  );
}

function dereference(node, document) {
  if (Array.isArray(node)) return node.map((item) => dereference(item, document));
  if (typeof node !== 'object' || node === null) return node;
  if (node.$ref) return dereference(document.components.schemas[node.$ref.split('/').at(-1)], document);
  return Object.fromEntries(Object.entries(node).map(([key, value]) => [key, dereference(value, document)]));
}

/** Each operation of an OpenAPI document, with one schema for its query and one for its body. */
export function operationsOf(document) {
  return Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => {
      const { parameters = [], requestBody } = dereference({ ...operation, responses: null }, document);
      const within = (place) => parameters.filter((parameter) => parameter.in === place);
      return {
        name: operation.operationId,
        method: method.toUpperCase(),
        path,
        schemes: operation.security.flatMap(Object.keys),
        pathNames: within('path').map(({ name }) => name),
        headerNames: within('header').map(({ name }) => name),
        body: requestBody?.content['application/json'].schema,
        query: {
          type: 'object',
          properties: Object.fromEntries(within('query').map(({ name, schema }) => [name, schema])),
          required: within('query').flatMap(({ name, required }) => (required ? name : [])),
        },
      };
    }),
  );
}

export function validRequest({ schemes, query, body, headerNames }, known) {
  const headers = { 'If-Match': fc.constant('*'), 'Idempotency-Key': fc.uuid() };
  const offered = Object.entries(headers).filter(([name]) => headerNames.includes(name));
  return fc.record({
    scheme: fc.constantFrom(...schemes, ...(schemes.length === 0 ? ['none'] : [])),
    query: valid(query, known),
    body: body ? valid(body, known) : fc.constant(undefined),
    headers: fc.record(Object.fromEntries(offered), { requiredKeys: [] }),
  });
}

/** A valid request with one part spoiled: its body, its query, its path or a header. */
export function spoiledRequest(operation, known) {
  const { method, pathNames, headerNames } = operation;
  const oneOf = (names, value) =>
    fc.tuple(fc.constantFrom(...names), value).map((entry) => Object.fromEntries([entry]));
  const segment = fc.oneof(
    fc.constantFrom('%00', '%', '%ff', '%ed%a0%80', 'x'.repeat(3000)),
    fc.constantFrom(...known.ids),
    text.filter(Boolean).map(encodeURIComponent),
  );
  const headerValue = fc.constantFrom('', 'x', '"1"', 'W/"', '"1e999"', 'Basic Og==', 'Bearer a.b.c', 'é'.repeat(300));
  const brokenJson = fc.constantFrom('{', '[', 'null', '"text"', '{"a":1e999}', '\ufeff', `"${'x'.repeat(300_000)}"`);
  return validRequest(operation, known).chain((request) => {
    const { body, query } = operation;
    const spoils = [
      body && [8, 'body', damaged(body, request.body)],
      [Object.keys(query.properties).length > 0 ? 6 : 1, 'query', damaged(query, request.query)],
      pathNames.length > 0 && [2, 'params', oneOf(pathNames, segment)],
      [1, 'headers', oneOf([...headerNames, 'content-type', 'authorization'], headerValue)],
      method !== 'GET' && [1, 'raw', brokenJson],
    ].filter(Boolean);
    return fc.oneof(
      ...spoils.map(([weight, part, values]) => ({
        weight,
        arbitrary: values.map((value) => ({ ...request, [part]: value })),
      })),
    );
  });
}

/** A list repeats its parameter; what is not an object at all becomes the value of a stray one. */
export function queryString(query) {
  const isObject = typeof query === 'object' && query !== null;
  const pairs = Object.entries(isObject ? query : { stray: query }).flatMap(([name, value]) =>
    [value ?? []].flat().map((each) => [name, typeof each === 'string' ? each : JSON.stringify(each)]),
  );
  return pairs.length > 0 ? `?${new URLSearchParams(pairs)}` : '';
}
