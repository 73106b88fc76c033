import { validate } from '../http/validate.ts';
import { Profile } from '../model/users/schemas.ts';
import type { JsonObject } from '../platform/json.ts';
import type { Cells } from './cells.ts';
import { isoDate } from './dates.ts';
import { CLAIMS } from './file/columns.ts';
import { asBoolean, asObject, asText } from './values.ts';
import { orWarn, type Warning } from './warnings.ts';

function readClaim(claim: keyof Profile, value: unknown): unknown {
  if (claim === 'phone_number_verified') return asBoolean(value, claim);
  if (claim === 'address') {
    return typeof value === 'string' && !value.startsWith('{') ? { formatted: value } : asObject(value, claim);
  }
  const text = asText(value, claim);
  return text && claim === 'birthdate' ? isoDate(text, claim) : text;
}

/** Each claim is checked alone, so that a bad one costs only itself. */
export function readProfile(cells: Cells, warnings: Warning[]): Profile {
  const profile: JsonObject = {};
  const keep = (claim: keyof Profile, read: () => unknown): void =>
    orWarn(warnings, 'value_dropped', () => {
      const value = readClaim(claim, read());
      if (value === undefined) return;
      validate('body', Profile, { [claim]: value });
      profile[claim] = value;
    });
  for (const claim of CLAIMS) if (cells.all(claim).length > 0) keep(claim, () => cells.one(claim));
  if (!profile.name) keep('name', () => [profile.given_name, profile.family_name].filter(Boolean).join(' '));
  return profile;
}
