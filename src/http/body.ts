import type { Context } from 'koa';
import { errorMessage } from '../platform/setup-error.ts';
import { ApiError, invalidField } from './errors.ts';
import { isStorable } from './validate.ts';

export const MAX_BYTES = 256 * 1024;

async function readText(ctx: Context, maxBytes = MAX_BYTES): Promise<string> {
  const tooLarge = (): ApiError => new ApiError('payload_too_large', `The body must not pass ${maxBytes} bytes.`);
  if (Number(ctx.get('content-length')) > maxBytes) throw tooLarge();
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of ctx.req.iterator({ destroyOnReturn: false })) {
      size += chunk.length;
      if (size > maxBytes) break;
      chunks.push(chunk);
    }
  } catch {
    throw invalidField('body', 'was cut off');
  }
  if (size > maxBytes) {
    // Discard the rest, or the sender may never get to read the answer.
    ctx.req.resume();
    throw tooLarge();
  }
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(Buffer.concat(chunks));
  } catch {
    throw invalidField('body', 'must be UTF-8');
  }
}

/** No body at all counts as `{}`. */
export async function readJson(ctx: Context, maxBytes?: number): Promise<unknown> {
  const text = await readText(ctx, maxBytes);
  if (text === '') return {};
  if (!ctx.is('json', '+json')) throw new ApiError('invalid_content_type', 'Content-Type must be application/json.');
  try {
    return JSON.parse(text);
  } catch (error) {
    throw invalidField('body', `is not valid JSON (${errorMessage(error).match(/at position \d+/)?.[0] ?? 'syntax'})`);
  }
}

export async function readForm(ctx: Context, maxBytes?: number): Promise<URLSearchParams> {
  const text = await readText(ctx, maxBytes);
  if (text !== '' && !ctx.is('urlencoded')) {
    throw new ApiError('invalid_content_type', 'Content-Type must be application/x-www-form-urlencoded.');
  }
  const form = new URLSearchParams(text);
  for (const [name, value] of form) {
    if (!isStorable(value)) throw invalidField(name.slice(0, 100), 'must not contain a NUL');
  }
  return form;
}
