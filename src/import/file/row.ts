import type { JsonObject } from '../../platform/json.ts';

export interface Place {
  line: number;
  /** Its number in a JSON array, for a file that is all on one line. */
  item?: number;
}

/** A record of the file, before its meaning is read. `fields` throws if that record alone is broken. */
export interface Row {
  place: Place;
  kind: 'user' | 'organization';
  /** Set in a Keycloak export. */
  realm?: string;
  /** Whether that realm lets people register, where the file says. */
  openRegistration?: boolean;
  fields(): JsonObject;
}

export type Rows = () => AsyncGenerator<Row>;
