import type { JsonObject } from '../platform/json.ts';

/** The `role` in Supabase's `auth.users` is the database's, and no member's. */
export function fromSupabase(record: JsonObject): JsonObject {
  return record.role === 'authenticated' && 'aud' in record ? { ...record, role: undefined } : record;
}
