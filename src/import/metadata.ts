import { METADATA_BYTES } from '../http/schema.ts';
import { checkStorable } from '../http/validate.ts';
import { type JsonObject, jsonBytes } from '../platform/json.ts';
import { orWarn, type Warning } from './warnings.ts';

/** `held`, and as many keys of `wanted` as it lacks and has room for. The largest are the ones left out. */
export function fittedMetadata(held: JsonObject, wanted: JsonObject, warnings: Warning[]): JsonObject {
  const storable = Object.entries(wanted).filter(
    ([key, value]) =>
      value !== undefined &&
      !Object.hasOwn(held, key) &&
      orWarn(warnings, 'value_dropped', () => {
        checkStorable({ [key]: value }, ['metadata'], 'metadata');
        return true;
      }),
  );
  const whole = { ...Object.fromEntries(storable), ...held };
  let excess = jsonBytes(whole) - METADATA_BYTES;
  if (excess <= 0) return whole;
  const sized = storable.map(([key, value]) => ({ key, bytes: jsonBytes(key) + jsonBytes(value) + ':,'.length }));
  const lost: string[] = [];
  for (const { key, bytes } of sized.sort((one, other) => other.bytes - one.bytes)) {
    if (excess <= 0) break;
    delete whole[key];
    lost.push(key);
    excess -= bytes;
  }
  const cause = `metadata must not pass ${METADATA_BYTES} bytes as JSON (not imported: ${lost.join(', ').slice(0, 200)})`;
  if (lost.length > 0) warnings.push({ kind: 'value_dropped', cause });
  return whole;
}
