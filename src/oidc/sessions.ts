import type Provider from 'oidc-provider';
import type { Adapter } from 'oidc-provider';
import { acrOf, amrOf } from '../model/assurance/assurance.ts';
import { findSession, SESSION_LIFETIME } from '../model/sessions/model.ts';
import { nextVersion, now, toSeconds } from '../platform/clock.ts';
import { recordAdapter } from './record-adapter.ts';
import { currentContext, type Realm, stateOf } from './request-state.ts';

/** Only `completeSignIn` says who is signed in and changes the cookie. The library reads the result. */
export function leaveSignInToUs(provider: Provider): void {
  provider.Session.prototype.loginAccount = () => {};
  provider.Session.prototype.resetIdentifier = () => {};
}

/** A browser that is not signed in gets a passing record, which the device form needs for its CSRF secret. */
export function sessionAdapter(realm: Realm): Partial<Adapter> {
  const { platform, site } = realm;
  const anonymous = recordAdapter(realm, 'Session');
  return {
    async find(cookie) {
      const session = await findSession(platform.db, site, cookie);
      if (!session) return anonymous.find(cookie);
      stateOf(currentContext()).session = session;
      return {
        jti: cookie,
        uid: session.id,
        accountId: session.user_id,
        loginTs: toSeconds(session.authenticated_at),
        amr: amrOf(session.methods),
        acr: acrOf(session.methods),
        state: session.form_state ?? undefined,
        exp: toSeconds(session.expires_at),
      };
    },
    async upsert(cookie, payload, seconds) {
      const { session } = stateOf(currentContext());
      if (!session) return anonymous.upsert(cookie, payload, seconds);
      // An update only: a sign-in that was ended during this request must stay ended.
      await platform
        .db('sessions')
        .where({ issuer_id: site.issuer.id, id: session.id, cookie_hash: session.cookie_hash })
        .update({
          expires_at: now() + SESSION_LIFETIME,
          updated_at: nextVersion(session),
          ...(currentContext().oidc.route === 'code_verification' && {
            form_state: JSON.stringify(payload.state ?? null),
          }),
        });
    },
  };
}
