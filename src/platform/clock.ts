export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** Unix milliseconds. SQL is always handed this time and never asks the database for its own. */
export function now(): number {
  return Date.now();
}

export function toSeconds(milliseconds: number): number {
  return Math.floor(milliseconds / SECOND);
}

/** An `updated_at` that rises even when two changes share a millisecond, since it serves as the ETag. */
export function nextVersion(row: { updated_at: number }): number {
  return Math.max(now(), row.updated_at + 1);
}

let offset: number | undefined;

/**
 * Moves the whole process's time, for tests, and returns how far ahead it now is. It replaces `Date`, since
 * oidc-provider takes no clock. Never move it back under a running server: ids and PGlite's timers need it to rise.
 */
export function moveClock(milliseconds: number): number {
  if (offset === undefined) {
    const systemNow = Date.now;
    Date.now = () => systemNow() + (offset ?? 0);
    globalThis.Date = new Proxy(Date, {
      construct: (target, args, derived) => Reflect.construct(target, args.length > 0 ? args : [now()], derived),
    });
  }
  offset = (offset ?? 0) + milliseconds;
  return offset;
}
