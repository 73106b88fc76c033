import type { Adapter, Configuration } from 'oidc-provider';
import { hashSingleUse } from '../tokens/grants.ts';
import { render, renderNotice, seeOther } from '../web/pages/render.ts';
import { surfaceOf } from './pages.ts';
import { recordAdapter } from './record-adapter.ts';
import { currentContext, type OidcContext, type Realm } from './request-state.ts';
import { deferred, findSingleUse, saveCode } from './token-adapters.ts';

/**
 * A device code is a passing record until the user approves it, and from then on a grant with a single-use token.
 * The browser's side of the flow knows it only by its hash, so the code itself is never stored.
 */
export function deviceCodeAdapter(realm: Realm): Partial<Adapter> {
  const records = recordAdapter(realm, 'DeviceCode');
  const userCodes = recordAdapter(realm, 'UserCode');
  const hashOf = (code: string): string => hashSingleUse('device code', code).toString('hex');
  return {
    ...deferred,
    async upsert(id, payload, seconds = 0) {
      // Kept a while past its expiry, so that the device is told expired_token and not invalid_grant.
      const kept = seconds + 600;
      if (currentContext().oidc.route === 'device_authorization') {
        await records.upsert(hashOf(id), payload, kept);
        return userCodes.upsert(String(payload.userCode), { deviceCode: hashOf(id) }, kept);
      }
      if (payload.accountId && !payload.error) await saveCode(realm, Buffer.from(id, 'hex'), payload);
      await records.upsert(id, payload, kept);
    },
    async find(id) {
      if (currentContext().oidc.route !== 'token') return records.find(id);
      // In this order: the record shows an approval only once its grant is there.
      const record = await records.find(hashOf(id));
      return record?.accountId && !record.error ? findSingleUse(realm, 'device code', id) : record;
    },
    async findByUserCode(userCode) {
      const pointer = await userCodes.find(userCode);
      return pointer?.deviceCode ? records.find(pointer.deviceCode) : undefined;
    },
  };
}

export function deviceFlow(realm: Realm): NonNullable<Configuration['features']>['deviceFlow'] {
  const xsrf = (ctx: OidcContext): unknown => ctx.oidc.session?.state?.secret;
  return {
    enabled: true,
    deviceInfo: () => ({}),
    userCodeInputSource(ctx, _form, _out, error) {
      const { session } = ctx.oidc;
      // A post with no cookie starts again. Setting one here would let another site replace a sign-in's.
      if (error && session && session.exp === undefined) {
        Object.assign(session, { touched: false });
        return seeOther(ctx, `${realm.site.url}/device`);
      }
      const problem = error && {
        key: error.name === 'AbortedError' ? 'device.aborted' : 'device.wrong',
        field: 'user_code',
      };
      render(
        surfaceOf(realm, ctx),
        'oidc/device',
        { xsrf: xsrf(ctx), problem },
        error ? Math.max(ctx.status, 400) : 200,
      );
    },
    userCodeConfirmSource(ctx, _form, client, _device, userCode) {
      render(surfaceOf(realm, ctx), 'oidc/device-confirm', { xsrf: xsrf(ctx), app: client.clientName, userCode });
    },
    successSource: (ctx) => renderNotice(surfaceOf(realm, ctx), 'device.done'),
  };
}
