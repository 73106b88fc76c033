/** `muster-auth/client`. Nothing in this folder imports the server, or anything that only Node has. */

export { createClient, type Input, type MusterClient, type Output } from './client.ts';
export { type ErrorCode, MusterError, WebhookError } from './errors.ts';
export type * as Types from './generated.ts';
export type { CallOptions, ClientOptions } from './options.ts';
export { verifyWebhook, type WebhookEvent } from './webhooks.ts';
