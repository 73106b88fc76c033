import { ApiError } from './errors.ts';

export function etagOf(version: number): string {
  return `"${version}"`;
}

/** A weak or unquoted tag counts too: proxies that compress weaken tags, and shells eat quotes. */
export function checkIfMatch(header: string | undefined, version: number): void {
  if (header === undefined || header.trim() === '*') return;
  const tags = header.split(',').map((tag) => tag.trim().replace(/^(?:W\/)?"(.*)"$/, '$1'));
  if (tags.includes(String(version))) return;
  throw new ApiError('precondition_failed', 'The object has changed since the ETag in If-Match.', {
    currentETag: etagOf(version),
  });
}
