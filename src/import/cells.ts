import { isDeepStrictEqual } from 'node:util';
import { invalidField } from '../http/errors.ts';
import { checkStorable } from '../http/validate.ts';
import { isJsonObject, type JsonObject, mergePatch } from '../platform/json.ts';
import { type Column, columnFor, isStandIn, meansNoIfBlank } from './file/columns.ts';
import { asObject, isBlank } from './values.ts';
import { orWarn, type Warning } from './warnings.ts';

// Auth0's two are kept apart, because its users could write one of them. Supabase has the same pair.
const METADATA_COLUMN = /^(?:metadata\.(.+)|((?:app|user)_metadata(?:\..+)?))$/i;
const SUPABASE_METADATA = /^raw_(app|user)_meta_data$/;

/** A record's values by column. Two fields may mean one column, so each reader says what it makes of a second value. */
export class Cells {
  readonly #values = new Map<Column, unknown[]>();
  metadata: JsonObject = {};

  constructor(record: JsonObject, warnings: Warning[], ignore: (name: string) => void) {
    const { profile, ...rest } = record;
    const fields = isJsonObject(profile)
      ? [...Object.entries(profile), ...Object.entries(rest)]
      : Object.entries(record);
    const standIns: [string, Column, unknown][] = [];
    for (const [name, value] of fields) {
      const column = columnFor(name);
      if (isBlank(value)) {
        if (column && value !== undefined && meansNoIfBlank(column)) this.#add(column, false);
      } else if (!column) orWarn(warnings, 'value_dropped', () => this.#addMetadata(name, value) || ignore(name));
      else if (isStandIn(name)) standIns.push([name, column, value]);
      else this.#add(column, value);
    }
    for (const [name, column, value] of standIns) {
      if (!this.#values.has(column)) this.#add(column, value);
      else if (this.all(column)[0] !== value) ignore(name);
    }
  }

  #add(column: Column, value: unknown): void {
    const held = this.#values.get(column);
    if (!held) this.#values.set(column, [value]);
    else if (!isDeepStrictEqual(held[0], value)) held.push(value);
  }

  #addMetadata(name: string, value: unknown): boolean {
    const [, own, auth0] = METADATA_COLUMN.exec(name.trim().replace(SUPABASE_METADATA, '$1_metadata')) ?? [];
    const path = own ?? auth0?.replace(/^\w+/, (root) => root.toLowerCase());
    if (!path) return false;
    const inner = auth0 && !path.includes('.') ? asObject(value, path) : value;
    const nested = path.split('.', 20).reduceRight((child, key) => ({ [key]: child }), inner);
    checkStorable(nested, ['metadata'], 'metadata');
    this.metadata = mergePatch(this.metadata, nested as JsonObject);
    return true;
  }

  all(column: Column): unknown[] {
    return this.#values.get(column) ?? [];
  }

  /** Throws if the record has two values for it. */
  one(column: Column): unknown {
    const values = this.#values.get(column);
    if (values && values.length > 1) throw invalidField(column, 'is given twice, differently');
    return values?.[0];
  }
}
