import { invalidField } from '../http/errors.ts';
import { now } from '../platform/clock.ts';
import type { Cells } from './cells.ts';
import { hasHappened, latestMoment } from './dates.ts';
import type { Column } from './file/columns.ts';
import { asBoolean, asText } from './values.ts';
import type { Warning } from './warnings.ts';

/** Whether the old system let this user in. Any one sign that it did not counts, and one that cannot be read throws. */

// With Okta's words. A staged user has not been let in yet.
const ACTIVE = /^(active|enabled|provisioned|recovery|password[ _]expired)$/i;
const BLOCKED = /^(staged|blocked|disabled|suspended|inactive|deactivated|deprovisioned|banned|locked([ _]out)?)$/i;

export function isDeleted(cells: Cells): boolean {
  return (
    cells.all('deleted_at').some((value) => hasHappened(value, 'deleted_at')) ||
    cells.all('status').some((value) => /^deleted$/i.test(asText(value, 'status') ?? ''))
  );
}

function statusBlocks(value: unknown): boolean {
  const status = asText(value, 'status') ?? 'active';
  if (ACTIVE.test(status)) return false;
  if (BLOCKED.test(status)) return true;
  throw invalidField('status', 'must be active or blocked');
}

export function isBlocked(cells: Cells, warnings: Warning[]): boolean {
  const says = (column: Column, answer: boolean): boolean =>
    cells.all(column).some((value) => asBoolean(value, column) === answer);
  if (cells.all('status').some(statusBlocks) || says('blocked', true) || says('enabled', false)) return true;
  if (cells.all('blocked_at').some((value) => hasHappened(value, 'blocked_at'))) return true;
  const endsOf = (column: Column): number[] => cells.all(column).map((value) => latestMoment(value, column));
  const lockouts = endsOf('lockout_end');
  // ASP.NET Identity heeds a lockout's end only for a user who can be locked out.
  const end = Math.max(
    ...endsOf('blocked_until'),
    ...(lockouts.length && says('lockout_enabled', false) ? [] : lockouts),
  );
  if (end <= now()) return false;
  if (Number.isFinite(end)) {
    const day = new Date(end).toISOString().replace(/T.*/, '');
    warnings.push({ kind: 'block_has_no_end', cause: `was blocked until ${day}, and here stays so until unblocked` });
  }
  return true;
}
