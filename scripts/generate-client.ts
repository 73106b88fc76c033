// Writes src/sdk/client/generated.ts from the OpenAPI document: npm run generate
// openapi-typescript would do this, but it needs the compiler API that TypeScript 7 no longer has.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { openApiDocument } from '../src/http/openapi.ts';
import { routes } from '../src/server/routes.ts';

export const GENERATED = fileURLToPath(new URL('../src/sdk/client/generated.ts', import.meta.url));

interface Schema {
  $ref?: string;
  type?: string | string[];
  const?: unknown;
  enum?: unknown[];
  anyOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
  patternProperties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
}

type Content = { content?: { 'application/json': { schema: Schema } } };

interface Operation {
  method: string;
  path: string;
  operationId: string;
  summary: string;
  parameters: { name: string; in: string; required?: boolean; schema: Schema }[];
  requestBody?: Content & { required: boolean };
  responses: Record<string, Content>;
}

const WIDTH = 120;
const PREFIXES = { ISSUER: '/v1/accounts/{account_id}/issuers/{issuer_id}', ACCOUNT: '/v1/accounts/{account_id}' };
const FROM_THE_CLIENT = ['account_id', 'issuer_id'];
const NOT_UNDERSTOOD = ['allOf', 'oneOf', 'not', 'if', 'prefixItems'];

const literal = (value: unknown): string =>
  typeof value === 'string' && !/['\\\n]/.test(value) ? `'${value}'` : JSON.stringify(value);
const typeName = (title: string): string => (title === 'Error' ? 'ErrorBody' : title);
const member = (name: string, type: string, required = false): string =>
  `${/^[a-z_]\w*$/i.test(name) ? name : literal(name)}${required ? '' : '?'}: ${type}`;
const object = (members: string[]): string => (members.length > 0 ? `{ ${members.join('; ')} }` : 'Nothing');
const schemaIn = (part?: Content): Schema | undefined => part?.content?.['application/json'].schema;

function typeOf(schema: Schema): string {
  const keyword = NOT_UNDERSTOOD.find((each) => each in schema);
  if (keyword) throw new Error(`scripts/generate-client.ts does not know ${keyword} yet`);
  if (schema.$ref) return typeName(schema.$ref.replace(/.*\//, ''));
  if ('const' in schema) return literal(schema.const);
  const choices = schema.enum?.map(literal) ?? schema.anyOf?.map(typeOf);
  return (choices ?? [schema.type ?? 'unknown'].flat().map((type) => plainType(type, schema))).join(' | ');
}

function plainType(type: string, schema: Schema): string {
  const { items = {}, properties, required = [], patternProperties = {}, additionalProperties } = schema;
  if (type === 'array') return /^\w+$/.test(typeOf(items)) ? `${typeOf(items)}[]` : `Array<${typeOf(items)}>`;
  if (type !== 'object') return type === 'integer' ? 'number' : type;
  if (properties) {
    return object(
      Object.entries(properties).map(([name, each]) => member(name, typeOf(each), required.includes(name))),
    );
  }
  const values = Object.values(patternProperties)[0] ?? additionalProperties;
  return `Record<string, ${typeof values === 'object' ? typeOf(values) : 'unknown'}>`;
}

function inputOf({ parameters, requestBody }: Operation): string {
  const [path = [], query = []] = ['path', 'query'].map((place) => parameters.filter((each) => each.in === place));
  const body = schemaIn(requestBody);
  const queryType = object(query.map(({ name, schema, required }) => member(name, typeOf(schema), required)));
  const own = [
    ...path.filter(({ name }) => !FROM_THE_CLIENT.includes(name)).map(({ name }) => member(name, 'string', true)),
    ...(query.length > 0
      ? [
          member(
            'query',
            queryType,
            query.some(({ required }) => required),
          ),
        ]
      : []),
    ...(body ? [member('body', typeOf(body), requestBody?.required)] : []),
  ];
  const parts = [path.some(({ name }) => name === 'issuer_id') && 'InIssuer', own.length > 0 && object(own)];
  return parts.filter(Boolean).join(' & ') || 'Nothing';
}

function signatureOf(operation: Operation): string {
  const output = schemaIn(Object.entries(operation.responses).find(([status]) => status.startsWith('2'))?.[1]);
  const types = `[${inputOf(operation)}, ${output ? typeOf(output) : 'undefined'}]`;
  return `  /** ${operation.summary.replaceAll('*/', '* /')} */\n${wrapped(`  ${operation.operationId}: ${types};`)}`;
}

function routeOf({ operationId, method, path, parameters }: Operation): string {
  const [name, prefix] = Object.entries(PREFIXES).find(([, each]) => path.startsWith(each)) ?? [];
  const written = prefix ? `\`\${${name}}${path.slice(prefix.length)}\`` : literal(path);
  const paging = parameters.find((each) => each.in === 'query' && ['cursor', 'page'].includes(each.name));
  return `  ${operationId}: [${literal(method.toUpperCase())}, ${written}${paging ? `, ${literal(paging.name)}` : ''}],`;
}

function wrapped(text: string): string {
  const lines = [''];
  for (const piece of text.split(/(?<=[;,|])(?= (?!null))/)) {
    if (lines.at(-1) && `${lines.at(-1)}${piece}`.length > WIDTH) lines.push('   ');
    lines[lines.length - 1] += piece;
  }
  return lines.join('\n');
}

export function clientSource(described = routes): string {
  const { paths, components } = JSON.parse(JSON.stringify(openApiDocument(described, '')));
  const operations = Object.entries<Record<string, Operation>>(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ ...operation, method, path })),
  );
  const schemas = Object.entries<Schema>(components.schemas);
  return `// biome-ignore-all format: written by \`npm run generate\` from the OpenAPI document, and not by hand

${schemas.map(([title, schema]) => wrapped(`export type ${typeName(title)} = ${typeOf(schema)};`)).join('\n')}

type Nothing = Record<string, never>;
/** Names another issuer of the account than the client's own. */
type InIssuer = { issuer_id?: string };

/** What each operation takes, and what it answers. */
export interface Operations {
${operations.map(signatureOf).join('\n')}
}

${Object.entries(PREFIXES)
  .map(([name, prefix]) => `const ${name} = ${literal(prefix)};`)
  .join('\n')}

/** Each operation's method and path, and for a list, the query parameter that it is paged by. */
export const ROUTES = {
${operations.map(routeOf).join('\n')}
} as const;
`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(GENERATED, clientSource());
