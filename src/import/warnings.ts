import { causeOf, type WarningKind } from './report.ts';

export interface Warning {
  kind: WarningKind;
  cause: string;
}

export const SECOND_FACTOR: Warning = {
  kind: 'second_factor_dropped',
  cause: 'had a second factor or another credential, which is not imported',
};

const LOSSES = {
  value_dropped: 'the value',
  password_dropped: 'the password',
  role_dropped: 'the role',
  membership_dropped: 'the membership',
};

/** What `read` gives, or undefined and a warning if it refuses. A value that cannot be kept does not cost the row. */
export function orWarn<T>(warnings: Warning[], kind: keyof typeof LOSSES, read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    warnings.push({ kind, cause: `${causeOf(error)} (${LOSSES[kind]} is not imported)` });
    return undefined;
  }
}
