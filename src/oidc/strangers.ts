import type { errors } from 'oidc-provider';
import { hasConsented } from '../model/clients/consents.ts';
import { type Client, isOperators } from '../model/clients/model.ts';
import type { Session } from '../model/sessions/model.ts';
import type { Db } from '../platform/database.ts';
import { recordOf } from './clients.ts';
import { renderError } from './pages.ts';
import { type OidcContext, type Realm, stateOf } from './request-state.ts';

/**
 * Anyone can register a service or a client, with any address. Muster must not lend its own address to a link that
 * leads there (RFC 9700, section 4.11.2), so such a client is sent only a signed-in user who has allowed it.
 */
export async function maySendTo(db: Db, client: Client, session: Session | undefined): Promise<boolean> {
  if (isOperators(client)) return true;
  if (!session) return false;
  const who = { issuer_id: client.issuer_id, user_id: session.user_id, client_id: client.id };
  return hasConsented(db, who, { scopes: [], resources: [] });
}

/** Puts a page in the place of an error that the library would send to a client that this visitor does not know. */
export async function withholdRefusal(realm: Realm, ctx: OidcContext, error: errors.OIDCProviderError): Promise<void> {
  const { client, entities } = ctx.oidc;
  const { session } = stateOf(ctx);
  // Someone who comes back from the sign-in or consent page has just read the client's name there.
  if (!client || (session && ctx.oidc.route === 'resume' && entities.Interaction?.result)) return;
  // When it cannot be told, the visitor stays here.
  if (await maySendTo(realm.platform.db, recordOf(client), session).catch(() => false)) return;
  ctx.remove('Location');
  ctx.status = 400;
  renderError(realm, ctx, { error: error.error, error_description: error.error_description }, error);
}
