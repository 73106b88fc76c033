import Type, { type Static, type TObject, type TProperties, type TSchema, type TString, type TUnsafe } from 'typebox';
import { type IdPrefix, idPattern } from '../platform/ids.ts';

/** The building blocks of every request and response. `x-hint` is what a failed pattern says instead of itself. */

interface Notes {
  title?: string;
  description?: string;
  default?: unknown;
}

/** An object that refuses fields it does not name. */
export function Shape<Properties extends TProperties>(properties: Properties, notes: Notes = {}): TObject<Properties> {
  return Type.Object(properties, { ...notes, additionalProperties: false });
}

type Optionals<Properties extends TProperties> = { [Key in keyof Properties]: Type.TOptional<Properties[Key]> };

export function optional<Properties extends TProperties>(properties: Properties): Optionals<Properties> {
  const entries = Object.entries(properties).map(([name, schema]) => [name, Type.Optional(schema)]);
  return Object.fromEntries(entries);
}

export function Nullable<Schema extends TSchema>(schema: Schema): TUnsafe<Static<Schema> | null> {
  const { type, enum: values, title: _, ...rest } = schema as { type?: string; enum?: unknown[]; title?: string };
  return Type.Unsafe({ ...rest, type: [type, 'null'], ...(values && { enum: [...values, null] }) });
}

export function Choice<const Value extends string>(values: readonly Value[], notes: Notes = {}): TUnsafe<Value> {
  return Type.Unsafe({ type: 'string', enum: values, ...notes });
}

export function Id(...prefixes: IdPrefix[]): TString {
  const hint = `must be an id that starts with ${prefixes.map((prefix) => `${prefix}_`).join(' or ')}`;
  return Type.String({ pattern: idPattern(...prefixes), 'x-hint': hint });
}

export function Text(maxLength: number, notes: Notes = {}): TString {
  return Type.String({ maxLength, ...notes });
}

/** Fit for a heading or a mail's subject: not blank, and on one line. */
export function Line(maxLength: number, notes: Notes = {}): TString {
  const pattern = '^(?=.*\\S)[^\\x00-\\x1f\\x7f]+$';
  return Type.String({ maxLength, pattern, 'x-hint': 'must be one line of text, not blank', ...notes });
}

/** The caller's own JSON, bounded by its size once serialized. */
export function FreeObject(maxBytes: number, notes: Notes = {}): TUnsafe<Record<string, unknown>> {
  return Type.Unsafe({ type: 'object', additionalProperties: true, 'x-max-bytes': maxBytes, ...notes });
}

export const METADATA_BYTES = 16_384;

export const Metadata = FreeObject(METADATA_BYTES, {
  description: 'Your own data, 16 KB at most. An update merges into it, and null removes a key.',
});

export const Name = Line(200);

export const Email = Text(320, { description: 'Stored in lower case, with its domain in ASCII.' });

export const Time = Type.Integer({ minimum: 0, maximum: 8_640_000_000_000_000, description: 'Unix milliseconds.' });

export const IsoTime = Type.String({ format: 'date-time' });

export function iso(time: number): string {
  return new Date(time).toISOString();
}

export const WebUrl = Type.String({ maxLength: 2000, format: 'web-url', 'x-hint': 'must be an http or https URL' });

// The scope-token of RFC 6749, section 3.3.
export const Scope = Type.String({
  maxLength: 100,
  pattern: '^[\\x21\\x23-\\x5b\\x5d-\\x7e]+$',
  'x-hint': 'must be printable ASCII with no space, quote or backslash',
});

export function Scopes(notes: Notes = {}): Type.TArray<TString> {
  return Type.Array(Scope, { maxItems: 100, ...notes });
}

export const Secret = Type.String({ description: 'Shown this once.' });

export const timestamps = { created_at: Time, updated_at: Time };

export function One<Schema extends TSchema>(data: Schema): TObject<{ data: Schema }> {
  return Shape({ data });
}
