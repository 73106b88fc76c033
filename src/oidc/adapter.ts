import type { Adapter } from 'oidc-provider';
import { cachedClient } from '../model/clients/model.ts';
import { libraryMetadata } from './clients.ts';
import { deviceCodeAdapter } from './device.ts';
import { recordAdapter } from './record-adapter.ts';
import type { Realm } from './request-state.ts';
import { sessionAdapter } from './sessions.ts';
import { accessTokenAdapter, codeAdapter, grantAdapter, refreshTokenAdapter } from './token-adapters.ts';

const MODELS: Record<string, (realm: Realm) => Partial<Adapter>> = {
  AccessToken: (realm) => accessTokenAdapter(realm, 'user'),
  AuthorizationCode: codeAdapter,
  Client: ({ platform, site }) => ({
    async find(id) {
      const client = await cachedClient(platform, site.issuer.id, id);
      return client && libraryMetadata(client);
    },
  }),
  ClientCredentials: (realm) => accessTokenAdapter(realm, 'client'),
  DeviceCode: deviceCodeAdapter,
  Grant: grantAdapter,
  Interaction: (realm) => recordAdapter(realm, 'Interaction'),
  PushedAuthorizationRequest: (realm) => recordAdapter(realm, 'PushedAuthorizationRequest'),
  RefreshToken: refreshTokenAdapter,
  Session: sessionAdapter,
};

/** Whatever the library asks that was not planned for fails, and does not pass as done. */
export function adapterFor(realm: Realm, model: string): Adapter {
  const unplanned = (): Promise<never> =>
    Promise.reject(new Error(`The ${model} adapter was asked for more than it does`));
  return {
    find: unplanned,
    findByUid: unplanned,
    findByUserCode: unplanned,
    upsert: unplanned,
    consume: unplanned,
    destroy: unplanned,
    revokeByGrantId: unplanned,
    ...MODELS[model]?.(realm),
  };
}
