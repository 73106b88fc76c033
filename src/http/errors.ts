import { isUnavailable, violatedUniqueIndex } from '../platform/database.ts';
import { RateLimited } from '../platform/rate-limits.ts';

export const ERROR_STATUS = {
  invalid_request: 400,
  unauthorized: 401,
  insufficient_scope: 403,
  access_denied: 403,
  not_found: 404,
  method_not_allowed: 405,
  conflict: 409,
  precondition_failed: 412,
  payload_too_large: 413,
  invalid_content_type: 415,
  idempotency_mismatch: 422,
  rate_limited: 429,
  server_error: 500,
  unavailable: 503,
} as const;

type ErrorCode = keyof typeof ERROR_STATUS;

export interface Problem {
  path: string;
  message: string;
}

interface ErrorExtras {
  details?: Problem[];
  currentETag?: string;
  headers?: Record<string, string>;
}

/** A refusal whose message is written for the caller. Any other error is logged and shown as a bare 500. */
export class ApiError extends Error {
  readonly code: ErrorCode;
  readonly extras: ErrorExtras;

  constructor(code: ErrorCode, description: string, extras: ErrorExtras = {}) {
    super(description);
    this.code = code;
    this.extras = extras;
  }

  get status(): number {
    return ERROR_STATUS[this.code];
  }

  get body(): object {
    const { details, currentETag } = this.extras;
    return { error: this.code, error_description: this.message, details, currentETag };
  }
}

export function invalidFields(details: Problem[]): ApiError {
  const description = details.map(({ path, message }) => `${path} ${message}`).join('; ');
  return new ApiError('invalid_request', `${description}.`, { details });
}

export function invalidField(path: string, message: string): ApiError {
  return invalidFields([{ path, message }]);
}

export function busy(): ApiError {
  return new ApiError('unavailable', 'Muster is busy. Try again.', { headers: { 'Retry-After': '1' } });
}

export function conflict(description: string): ApiError {
  return new ApiError('conflict', description);
}

export function notFound(what: string): ApiError {
  return new ApiError('not_found', `No such ${what}.`);
}

export function found<T>(row: T | undefined, what: string): T {
  if (row === undefined) throw notFound(what);
  return row;
}

/** Lets a unique index be the check: a write that breaks one of those named becomes a 409 with its message. */
export async function refusingDuplicates<T>(write: PromiseLike<T>, messages: Record<string, string>): Promise<T> {
  try {
    return await write;
  } catch (error) {
    const message = messages[violatedUniqueIndex(error) ?? ''];
    throw message ? conflict(message) : error;
  }
}

export function toApiError(error: unknown): ApiError {
  if (error instanceof ApiError) return error;
  if (error instanceof RateLimited) {
    return new ApiError('rate_limited', error.message, { headers: { 'Retry-After': String(error.seconds) } });
  }
  if (isUnavailable(error)) {
    return new ApiError('unavailable', 'The database is out of reach. Try again.', { headers: { 'Retry-After': '1' } });
  }
  return new ApiError('server_error', 'Something went wrong on our side. The log has the cause, by X-Request-Id.');
}
