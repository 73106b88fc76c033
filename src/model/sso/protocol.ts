import type { Platform } from '../../platform/platform.ts';
import { oneLine } from '../../platform/text.ts';
import type { Organization } from '../organizations/model.ts';

/** What a provider said about someone. Linking, joining and assurance work from this, whatever the protocol. */
export interface Assertion {
  subject: string;
  email: string | undefined;
  name: string | undefined;
  /** What the provider sent, for a person to read. It decides nothing, and holds no token. */
  attributes: Record<string, string>;
}

const MAX_ATTRIBUTES = 100;

const shortText = (text: string): string => oneLine(text, 300);

export function readableAttributes(sent: Iterable<[string, unknown]>): Assertion['attributes'] {
  const written = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));
  const entries = [...sent].slice(0, MAX_ATTRIBUTES);
  return Object.fromEntries(
    entries.map(([name, value]) => [shortText(name), shortText([value].flat().map(written).join(', '))]),
  );
}

export interface Departure {
  state: string;
  email: string | undefined;
  fresh: boolean;
}

export interface Protocol {
  /** Where to send the browser, and what to remember until it is back. */
  depart(
    platform: Platform,
    organization: Organization,
    departure: Departure,
  ): Promise<{ url: string; kept: Record<string, string> }>;
  receive(
    platform: Platform,
    organization: Organization,
    answer: URLSearchParams,
    kept: Record<string, string>,
  ): Promise<Assertion>;
}

export type FailureReason = 'unconfigured' | 'unreachable' | 'refused' | 'invalid' | 'address' | 'noAccount' | 'full';

/** Shown on a page and recorded as an event, so the message holds no secret. */
export class SsoFailure extends Error {
  readonly reason: FailureReason;

  constructor(reason: FailureReason, detail: string) {
    super(shortText(detail));
    this.reason = reason;
  }
}
