import { Ajv2020, type ErrorObject, type ValidateFunction } from 'ajv/dist/2020.js';
import type { TSchema } from 'typebox';
import { type JsonObject, jsonBytes, mergePatch } from '../platform/json.ts';
import { invalidField, invalidFields, type Problem } from './errors.ts';
import { METADATA_BYTES } from './schema.ts';

const MAX_DEPTH = 12;
const MAX_PROBLEMS = 20;

function isWebUrl(text: string): boolean {
  return /^https?:\/\/[^\s\p{Cc}]+$/iu.test(text) && URL.canParse(text);
}

function createAjv(coerceTypes: boolean): Ajv2020 {
  return new Ajv2020({ allErrors: true, verbose: true, allowUnionTypes: true, validateSchema: false, coerceTypes })
    .addFormat('web-url', isWebUrl)
    .addKeyword('x-hint')
    .addKeyword({ keyword: 'x-max-bytes', validate: (limit: number, value: unknown) => jsonBytes(value) <= limit });
}

const validators = { body: createAjv(false), query: createAjv(true) };

/** Throws a 400 that names each field at fault. A query's strings are converted to their types in place. */
export function validate(part: 'body' | 'query', schema: TSchema, value: unknown): void {
  checkStorable(value, [], part);
  const check: ValidateFunction = validators[part].compile(schema);
  if (!check(value)) throw invalidFields((check.errors ?? []).slice(0, MAX_PROBLEMS).map((e) => toProblem(e, part)));
  // Converting "1e999" gives Infinity, which the schema's bounds pass over.
  if (part === 'query') checkStorable(value, [], part);
}

/** Whether PostgreSQL would keep this text as it is. */
export function isStorable(text: string): boolean {
  return !text.includes('\0') && text.isWellFormed();
}

// What JSON can say but the database would refuse or silently change.
export function checkStorable(value: unknown, path: string[], part: string): void {
  const refuse = (message: string): never => {
    throw invalidField(path.join('.').toWellFormed().slice(0, 200) || part, message);
  };
  if (typeof value === 'string' && !isStorable(value)) refuse('must not contain a NUL or a lone surrogate');
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) refuse('is too large a number');
  if (typeof value !== 'object' || value === null) return;
  if (path.length >= MAX_DEPTH) refuse(`is nested more than ${MAX_DEPTH} levels deep`);
  for (const [key, child] of Object.entries(value)) {
    if (!isStorable(key)) refuse('must not have a key with a NUL or a lone surrogate');
    if (key === '__proto__') refuse('must not have the key __proto__');
    checkStorable(child, [...path, key], part);
  }
}

function toProblem(error: ErrorObject, part: string): Problem {
  const { additionalProperty, missingProperty, allowedValues } = error.params;
  const steps = [...error.instancePath.split('/').slice(1), additionalProperty ?? missingProperty];
  const path = steps.filter((step) => step !== undefined).join('.');
  const hint: string | undefined = error.parentSchema?.['x-hint'];
  const messages: Record<string, string | undefined> = {
    additionalProperties: 'is not a known field',
    required: 'is required',
    enum: `must be one of ${allowedValues?.map(String).join(', ')}`,
    pattern: hint,
    format: hint,
    'x-max-bytes': `must not pass ${error.schema} bytes as JSON`,
  };
  const message = messages[error.keyword] ?? error.message?.replace('NOT', 'not') ?? 'is not valid';
  return { path: path.slice(0, 200) || part, message };
}

/** Merges a patch into stored metadata. The limit is on the result, or small patches could grow it without end. */
export function mergeMetadata(current: JsonObject, patch: JsonObject | undefined, field = 'metadata'): JsonObject {
  const merged = mergePatch(current, patch);
  if (jsonBytes(merged) > METADATA_BYTES)
    throw invalidField(field, `must not pass ${METADATA_BYTES} bytes once merged`);
  return merged;
}

const MAX_CLAIM_KEYS = 20;

/** An operator's own claims, for an organization or a user. What is given replaces what was there. */
export function replaceClaims(current: JsonObject, given: JsonObject | null | undefined): JsonObject {
  const claims = given === undefined ? current : mergePatch({}, given ?? {});
  if (Object.keys(claims).length > MAX_CLAIM_KEYS)
    throw invalidField('claims', `must not have more than ${MAX_CLAIM_KEYS} keys`);
  return claims;
}
