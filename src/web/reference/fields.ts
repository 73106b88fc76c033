/** Flattens a JSON Schema into the rows of a table. */

export interface Schema {
  type?: string | string[];
  enum?: unknown[];
  const?: unknown;
  anyOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
  description?: string;
  default?: unknown;
  minimum?: number;
  maximum?: number;
  maxLength?: number;
  maxItems?: number;
  'x-hint'?: string;
}

interface Field {
  name: string;
  type: string;
  required: boolean;
  notes: string;
}

export function fieldsOf(schema: Schema | undefined, prefix = ''): Field[] {
  if (schema?.items) return fieldsOf(schema.items, prefix.replace(/\.?$/, '[].'));
  if (schema?.anyOf) return fieldsOf(schema.anyOf[0], prefix);
  return Object.entries(schema?.properties ?? {}).flatMap(([name, field]) => [
    {
      name: prefix + name,
      type: typeOf(field),
      required: schema?.required?.includes(name) ?? false,
      notes: notesOn(field),
    },
    ...fieldsOf(field, `${prefix}${name}.`),
  ]);
}

function typeOf(schema: Schema): string {
  if (schema.enum) return schema.enum.map(String).join(' | ');
  const types = [schema.type ?? 'object'].flat();
  return types.map((type) => (type === 'array' ? `list of ${typeOf(schema.items ?? {})}` : type)).join(' | ');
}

function notesOn(schema: Schema): string {
  const { description, minimum, maximum, maxLength, maxItems } = schema;
  return [
    description,
    schema['x-hint'] && `It ${schema['x-hint']}.`,
    maximum !== undefined && maximum < 1e15 && `From ${minimum} to ${maximum}.`,
    maxLength !== undefined && `Up to ${maxLength} characters.`,
    maxItems !== undefined && `Up to ${maxItems} items.`,
    schema.default !== undefined && `Default: ${JSON.stringify(schema.default)}.`,
  ]
    .filter(Boolean)
    .join(' ');
}
