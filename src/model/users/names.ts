import type { Profile } from './schemas.ts';

/** What to call a user. Providers and apps often give a name only in its parts. */
export function nameOf({ name, given_name, family_name }: Profile): string | null {
  return name ?? ([given_name, family_name].filter(Boolean).join(' ') || null);
}

/** The same in SQL, for a column that holds a profile. */
export const nameSql = (profile: string): string =>
  `coalesce(${profile}->>'name', nullif(concat_ws(' ', nullif(${profile}->>'given_name', ''), nullif(${profile}->>'family_name', '')), ''))`;
