import { ApiError } from '../http/errors.ts';
import type { Place } from './file/row.ts';

export interface Counts {
  /** Records in the file. */
  rows: number;
  usersCreated: number;
  /** Rows that added to an account that was there, or that an earlier row had made. */
  usersUpdated: number;
  /** Unproven accounts that lost their credentials. */
  usersClaimed: number;
  organizationsCreated: number;
  membershipsCreated: number;
  /** Rows that had nothing to add. */
  unchanged: number;
  refused: number;
  warnings: number;
}

export const NOTHING_YET: Counts = {
  rows: 0,
  usersCreated: 0,
  usersUpdated: 0,
  usersClaimed: 0,
  organizationsCreated: 0,
  membershipsCreated: 0,
  unchanged: 0,
  refused: 0,
  warnings: 0,
};

/** Programs read these names in the summary, so they never change. */
export type WarningKind =
  | 'account_claimed'
  | 'account_gone'
  | 'block_has_no_end'
  | 'deleted_user'
  | 'existing_value_kept'
  | 'founded_by_user'
  | 'membership_dropped'
  | 'operator_unchanged'
  | 'password_at_risk'
  | 'password_dropped'
  | 'role_dropped'
  | 'role_renamed'
  | 'second_factor_dropped'
  | 'service_account'
  | 'slug_changed'
  | 'sso_dropped'
  | 'value_dropped';

export interface Report extends Counts {
  warningKinds: Partial<Record<WarningKind, number>>;
}

export interface Remark extends Place {
  /** Nothing of a refused row is imported, unless the cause says that only a membership was refused. */
  kind: 'refused' | 'warning';
  warning?: WarningKind;
  /**
   * The address or username, once it is known to be one. A cause may name an organization or a role, and repeats
   * no other cell, since that may hold a hash.
   */
  who?: string;
  cause: string;
}

/** Why a row is refused. Any other error is not that row's fault, and ends the run. */
export function causeOf(error: unknown): string {
  if (!(error instanceof ApiError)) throw error;
  // By its column: the file has no `profile.picture` or `role.0`.
  const causes = error.extras.details?.map(
    ({ path, message }) => `${path.replace(/^profile\.|\.\d+$/g, '')} ${message}`,
  );
  return causes?.join('; ') ?? error.message.replace(/\.$/, '');
}
