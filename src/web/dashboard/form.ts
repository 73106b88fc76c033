import type { TObject } from 'typebox';
import { invalidField } from '../../http/errors.ts';
import { Shape } from '../../http/schema.ts';
import { validate } from '../../http/validate.ts';
import type { JsonObject } from '../../platform/json.ts';
import type { Visit } from '../pages/page.ts';

/** As much of JSON Schema as says how to read an input. */
interface Field {
  type?: string | string[];
  properties?: Record<string, Field>;
  required?: string[];
}

const NO_FIELDS = Shape({});
const OUR_OWN = ['csrf', 'phrase'];

/** Turns a form's strings into the values that its schema describes, and checks them as an API's body is checked. */
export function formValues({ fields }: Visit, schema: TObject = NO_FIELDS): JsonObject {
  const unread = new Set([...fields.keys()].filter((name) => !OUR_OWN.includes(name)));
  const read = (field: Field, name: string): unknown => {
    if (!field.properties) {
      unread.delete(name);
      return converted([field.type].flat(), fields.getAll(name), name);
    }
    const values = Object.entries(field.properties).map(([key, inner]) => [
      key,
      read(inner, name ? `${name}.${key}` : key),
    ]);
    return Object.fromEntries(values.filter(([, value]) => value !== undefined));
  };
  const values = read(schema as Field, '') as JsonObject;
  for (const name of unread) throw invalidField(name.slice(0, 100), 'is not a known field');
  validate('body', schema, values);
  return values;
}

function converted(types: (string | undefined)[], sent: string[], name: string): unknown {
  // A box that is not ticked sends nothing.
  if (types.includes('boolean')) return sent.length > 0;
  if (types.includes('array')) {
    const items = sent.flatMap((text) => text.split(/,?\s+/)).filter(Boolean);
    return items.length === 0 && types.includes('null') ? null : [...new Set(items)];
  }
  const text = name === 'password' ? sent[0] : sent[0]?.replaceAll('\r\n', '\n').trim();
  if (!text) return text === '' && types.includes('null') ? null : undefined;
  return types.includes('integer') && /^\d{1,15}$/.test(text) ? Number(text) : text;
}
