import type { ErrorBody } from './generated.ts';

/** Muster's own codes, and three for when no answer of Muster's arrived. */
export type ErrorCode = ErrorBody['error'] | 'network_error' | 'timeout' | 'unexpected_response';

interface Particulars extends Pick<ErrorBody, 'details' | 'currentETag'> {
  status?: number;
  requestId?: string;
  retryAfterMs?: number;
  cause?: unknown;
}

export class MusterError extends Error {
  // By name, since the testing kit throws muster-auth's copy of this class at code that imports muster-sdk's.
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass keeps the usual test
    if (this !== MusterError) return Function.prototype[Symbol.hasInstance].call(this, value);
    return value instanceof Error && value.name === 'MusterError';
  }

  override readonly name = 'MusterError';
  readonly code: ErrorCode;
  /** Undefined when there was no answer. */
  readonly status: number | undefined;
  /** Each field at fault. */
  readonly details: NonNullable<ErrorBody['details']>;
  readonly currentETag: string | undefined;
  /** Finds the request in Muster's log. */
  readonly requestId: string | undefined;
  readonly retryAfterMs: number | undefined;
  /** A POST's key. Sending the same call with it, within 24 hours, cannot make the change twice. */
  idempotencyKey: string | undefined;

  constructor(code: ErrorCode, message: string, particulars: Particulars = {}) {
    super(message, 'cause' in particulars ? { cause: particulars.cause } : undefined);
    this.code = code;
    this.status = particulars.status;
    this.details = particulars.details ?? [];
    this.currentETag = particulars.currentETag;
    this.requestId = particulars.requestId;
    this.retryAfterMs = particulars.retryAfterMs;
  }
}

/** A delivery that is not Muster's, or is no longer fresh. Answer it with 400. */
export class WebhookError extends Error {
  override readonly name = 'WebhookError';
}
