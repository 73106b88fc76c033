import { MINUTE } from '../../platform/clock.ts';
import { given } from '../../platform/json.ts';
import type { Platform } from '../../platform/platform.ts';
import { oneLine } from '../../platform/text.ts';
import type { Organization } from '../organizations/model.ts';

export type Names = Partial<Record<'name' | 'given_name' | 'family_name', string>>;

/** A value, and the claim or attribute that it came from. */
export interface Sourced {
  source: string;
  value: string;
}

/** What a provider said about someone. Linking, joining and assurance work from this, whatever the protocol. */
export interface Assertion extends Names {
  subject: string;
  email: string | undefined;
  /** Other addresses that came in the same attribute, whose values have no order. */
  aliases?: string[];
  /** The provider failed to give all that it knows, so the address may not be its usual one. This is what that rules out. */
  doubt?: 'renaming' | 'linking';
  /** The values of the connection's `group_attribute`. Absent if it has none, or the provider left them out for size. */
  groups?: string[];
  /** Tests that an earlier release recorded have none. */
  sources?: Partial<Record<'subject' | 'email' | 'name', string>>;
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

type Found = Partial<Record<'subject' | 'email' | keyof Names, Sourced>>;

export function assertionOf(found: Found, sent: Iterable<[string, unknown]>): Assertion {
  const { subject, email, given_name, family_name } = found;
  const parts = [given_name ?? [], family_name ?? []].flat();
  const joined = {
    source: parts.map(({ source }) => source).join(', '),
    value: parts.map(({ value }) => value).join(' '),
  };
  const name = found.name ?? (parts.length > 0 ? joined : undefined);
  const line = (part?: Sourced): string | undefined => part && oneLine(part.value, 200);
  const sourceOf = (part?: Sourced): string | undefined => part && shortText(part.source);
  return {
    subject: subject?.value ?? '',
    email: email?.value,
    ...given({ name: line(name), given_name: line(given_name), family_name: line(family_name) }),
    sources: { subject: sourceOf(subject), email: sourceOf(email), name: sourceOf(name) },
    attributes: readableAttributes(sent),
  };
}

/** How far a provider's clock may be from ours. */
export const CLOCK_SKEW = 3 * MINUTE;

/** Where to send the browser, with a form to post there if a redirect will not do, and what to remember meanwhile. */
export interface Journey {
  url: string;
  form?: Record<string, string>;
  kept: Record<string, string>;
}

export interface Arrival {
  query: URLSearchParams;
  kept: Journey['kept'];
  /** The browser's network address, against which slow work is counted. */
  sender: string;
}

export interface Departure {
  state: string;
  email: string | undefined;
  fresh: boolean;
}

export interface Protocol {
  depart(platform: Platform, organization: Organization, departure: Departure): Promise<Journey>;
  receive(platform: Platform, organization: Organization, arrival: Arrival): Promise<Assertion>;
}

export type FailureReason = 'unconfigured' | 'unreachable' | 'refused' | 'invalid' | 'address' | 'noAccount' | 'full';

/** Shown on a page and recorded as an event, so the message holds no secret. */
export class SsoFailure extends Error {
  readonly reason: FailureReason;

  constructor(reason: FailureReason, detail: string) {
    super(oneLine(detail, 600));
    this.reason = reason;
  }
}
