import { PROOF_ALGORITHMS } from './dpop.ts';

const STATUS = {
  missing_token: 401,
  invalid_request: 400,
  invalid_token: 401,
  invalid_dpop_proof: 401,
  insufficient_scope: 403,
  temporarily_unavailable: 503,
} as const;

export type Scheme = 'Bearer' | 'DPoP';

/** A refusal, with the answer that RFC 6750 and RFC 9449 ask for. Its message is fit to show to the caller. */
export class VerifyError extends Error {
  override readonly name = 'VerifyError';
  readonly code: keyof typeof STATUS;
  readonly status: number;
  /** How the token was sent. */
  scheme: Scheme;
  readonly #scope: string | undefined;

  constructor(
    code: keyof typeof STATUS,
    description: string,
    { scheme = 'Bearer', scope, cause }: { scheme?: Scheme; scope?: string; cause?: unknown } = {},
  ) {
    super(description, { cause });
    this.code = code;
    this.status = STATUS[code];
    this.scheme = scheme;
    this.#scope = scope;
  }

  get headers(): Record<string, string> {
    if (this.code === 'temporarily_unavailable') return { 'Retry-After': '1' };
    const algs = PROOF_ALGORITHMS.join(' ');
    // A request with no token at all is told no error, only how to send one.
    if (this.code === 'missing_token') return { 'WWW-Authenticate': `Bearer, DPoP algs="${algs}"` };
    const attributes = Object.entries({
      error: this.code,
      error_description: this.message,
      scope: this.#scope,
      algs: this.scheme === 'DPoP' ? algs : undefined,
    }).flatMap(([name, value]) => (value ? `${name}="${value.replace(/[^\x20\x21\x23-\x5b\x5d-\x7e]/g, '')}"` : []));
    return { 'WWW-Authenticate': `${this.scheme} ${attributes.join(', ')}` };
  }

  get body(): { error: string; error_description: string } {
    return { error: this.code, error_description: this.message };
  }
}

export function unavailable(cause: unknown): VerifyError {
  return new VerifyError('temporarily_unavailable', 'The token cannot be checked just now. Try again.', { cause });
}
