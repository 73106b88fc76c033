const UPPER_BOUNDS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties', 'x-max-bytes'];
const LOWER_BOUNDS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties'];
const SUBSCHEMAS = ['items', 'additionalProperties', 'patternProperties'];
const NOTES = ['title', 'description', 'examples', 'deprecated', 'default', 'x-hint'];
// Any other word, such as a pattern or an allOf, counts as narrowing when it is new or changed.
const UNDERSTOOD = ['type', 'properties', 'required', ...UPPER_BOUNDS, ...LOWER_BOUNDS, ...SUBSCHEMAS, ...NOTES];

const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);

function inline(node, document) {
  if (Array.isArray(node)) return node.map((each) => inline(each, document));
  if (node === null || typeof node !== 'object') return node;
  if (node.$ref) return inline(document.components.schemas[node.$ref.split('/').at(-1)], document);
  return Object.fromEntries(Object.entries(node).map(([key, value]) => [key, inline(value, document)]));
}

/** A schema as a list of those that each have one type. */
function alternativesOf(schema) {
  const { anyOf, oneOf, enum: choices, ...rest } = schema === true ? {} : schema;
  if (anyOf ?? oneOf) return (anyOf ?? oneOf).flatMap((each) => alternativesOf({ ...rest, ...each }));
  const values = 'const' in rest ? [rest.const] : choices;
  if (values)
    return values.map((value) => ({ ...rest, type: value === null ? 'null' : typeof value, value, isOne: true }));
  return [rest.type].flat().map((type) => ({ ...rest, type }));
}

const typeFits = (inner, outer) =>
  outer.type === undefined || inner.type === outer.type || (inner.type === 'integer' && outer.type === 'number');

/** Where `now` no longer takes, or no longer gives, something that `then` did. */
function narrowings(then, now, at, side) {
  if (then === false) return [];
  if (now === false) return [`${at} is gone`];
  const [before, after] = [alternativesOf(then), alternativesOf(now)];
  const lost = before.flatMap((each) => {
    const heirs = after.filter((heir) => typeFits(each, heir) && (!heir.isOne || same(heir.value, each.value)));
    const found = heirs.map((heir) => differences(each, heir, at, side));
    const what = each.isOne ? JSON.stringify(each.value) : (each.type ?? 'anything');
    return found.sort((one, other) => one.length - other.length)[0] ?? [`${at} can no longer be ${what}`];
  });
  // A program that reads an answer is ready for a new word, but not for a new type.
  const gained = after.filter((each) => side === 'response' && !before.some((old) => typeFits(each, old)));
  return [...lost, ...gained.map(({ type }) => `${at} can now be ${type ?? 'anything'}`)];
}

function differences(then, now, at, side) {
  const tighter = [
    ...UPPER_BOUNDS.filter((word) => now[word] < (then[word] ?? Infinity)),
    ...LOWER_BOUNDS.filter((word) => now[word] > (then[word] ?? -Infinity)),
    ...Object.keys(now).filter((word) => !UNDERSTOOD.includes(word) && !same(now[word], then[word])),
    ...(side === 'request' && 'default' in then && !same(then.default, now.default) ? ['default'] : []),
  ];
  const [wereRequired, areRequired] = [then.required ?? [], now.required ?? []];
  const required =
    side === 'request'
      ? areRequired.filter((name) => !wereRequired.includes(name)).map((name) => `${at}.${name} is now required`)
      : wereRequired.filter((name) => !areRequired.includes(name)).map((name) => `${at}.${name} may now be missing`);
  // What a request's open object did not name could be anything.
  const wasOpen = side === 'request' && then.additionalProperties !== false;
  const within = (olds = {}, news = {}) =>
    Object.keys({ ...olds, ...(wasOpen && news) }).flatMap((name) =>
      narrowings(olds[name] ?? true, news[name] ?? false, `${at}.${name}`, side),
    );
  const [items, others, patterns] = SUBSCHEMAS.map((word) => [then[word], now[word]]);
  return [
    ...tighter.map((word) => `${at} has another ${word}`),
    ...required,
    ...within(then.properties, now.properties),
    ...within(...patterns),
    ...(items.some(Boolean) ? narrowings(items[0] ?? true, items[1] ?? true, `${at}[]`, side) : []),
    ...(others[1] === undefined ? [] : narrowings(others[0] ?? true, others[1], `${at}.*`, side)),
  ];
}

const bodyOf = (holder) => holder?.content?.['application/json'].schema ?? false;

const parametersOf = ({ parameters }) => ({
  type: 'object',
  properties: Object.fromEntries(parameters.map((each) => [`${each.in}.${each.name}`, each.schema])),
  required: parameters.filter((each) => each.required).map((each) => `${each.in}.${each.name}`),
});

function operationBreaks(then, now) {
  const schemes = ({ security }) => security.map((together) => Object.keys(together).join(' with '));
  return [
    ...['operationId', 'x-right'].filter((word) => then[word] !== now[word]).map((word) => `${word} has changed`),
    ...schemes(then)
      .filter((scheme) => !schemes(now).includes(scheme))
      .map((scheme) => `${scheme} is no longer taken`),
    ...narrowings(parametersOf(then), parametersOf(now), 'parameters', 'request'),
    ...(now.requestBody?.required && !then.requestBody?.required ? ['a body is now required'] : []),
    ...narrowings(bodyOf(then.requestBody), bodyOf(now.requestBody), 'body', 'request'),
    ...Object.entries(then.responses).flatMap(([status, response]) =>
      status in now.responses
        ? narrowings(bodyOf(response), bodyOf(now.responses[status]), status, 'response')
        : [`${status} is gone`],
    ),
  ];
}

/** Each way in which a program that was written against one OpenAPI document could fail with the other. */
export function breaksBetween(released, current) {
  const today = inline(current.paths, current);
  return Object.entries(inline(released.paths, released)).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, then]) => {
      const now = today[path]?.[method];
      return (now ? operationBreaks(then, now) : ['is gone']).map((fault) => `${then.operationId}: ${fault}`);
    }),
  );
}
