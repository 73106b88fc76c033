import { ApiError } from '../../../http/errors.ts';

/** The kinds of refusal in RFC 7644, section 3.12. */
type ScimType =
  | 'invalidFilter'
  | 'invalidPath'
  | 'invalidSyntax'
  | 'invalidValue'
  | 'mutability'
  | 'noTarget'
  | 'tooMany'
  | 'uniqueness';

export class ScimError extends ApiError {
  readonly scimType: ScimType;

  constructor(scimType: ScimType, detail: string) {
    super(scimType === 'uniqueness' ? 'conflict' : 'invalid_request', detail);
    this.scimType = scimType;
  }
}

/** A part of the standard that is optional, and left out here. */
export class NotImplemented extends ApiError {
  constructor(detail: string) {
    super('not_found', detail);
  }

  override get status(): number {
    return 501;
  }
}

export function presentError(error: ApiError): object {
  return {
    schemas: ['urn:ietf:params:scim:api:messages:2.0:Error'],
    status: String(error.status),
    scimType: scimTypeOf(error),
    detail: error.message,
  };
}

function scimTypeOf(error: ApiError): ScimType | undefined {
  if (error instanceof ScimError) return error.scimType;
  if (error.code !== 'invalid_request') return undefined;
  return error.extras.details?.[0]?.path === 'body' ? 'invalidSyntax' : 'invalidValue';
}

/** The caller's own text, short enough to go in a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.slice(0, 120).toWellFormed());
}
