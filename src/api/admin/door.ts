import { found, notFound } from '../../http/errors.ts';
import { type Door, nestedDoor } from '../../http/route.ts';
import type { IssuerWork } from '../../model/issuers/model.ts';
import { byIdOrSlug, findOrganization } from '../../model/organizations/model.ts';
import { type OperatorRight, requireOperatorRights } from '../../model/organizations/super-admin.ts';
import { getSite } from '../../model/sites/site.ts';
import { holdCaller, identifyCaller, requireTokenScope } from '../callers/caller.ts';
import { asCaller, asOperator } from '../callers/rights.ts';
import { admitKey, identifyKey } from '../core/account-door.ts';

export const adminDoor: Door<IssuerWork, OperatorRight> = {
  prefix: '/{issuer_id}/api/admin',
  security: ['accessToken', 'signInCookie', 'managementKey'],
  async admit({ ctx, params, right, platform }) {
    const site = await getSite(platform, ctx, params.issuer_id);
    const { issuer } = site;
    if (/^basic /i.test(ctx.get('authorization'))) {
      const key = await identifyKey(platform, ctx);
      if (key.account_id !== issuer.account_id) throw notFound('issuer');
      const scope = right === 'ORG_READ' ? 'issuers.organizations:read' : 'issuers.organizations:write';
      const { enter, ...admission } = admitKey(ctx, key, scope);
      return { ...admission, enter: async (work, changing) => ({ ...(await enter(work, changing)), issuer }) };
    }
    const caller = await identifyCaller(platform, ctx, site);
    if (caller.token) requireTokenScope(caller.token, 'muster:admin');
    return {
      caller: `${caller.userId} ${caller.token?.client.id}`,
      userId: caller.userId,
      hold: (db) => holdCaller(db, caller),
      enter: (work, changing) => asOperator(asCaller(work, caller), changing, right),
    };
  },
};

export const adminOrganizationDoor = nestedDoor(
  adminDoor,
  '/organizations/{org}',
  async (work, { org = '' }, changing, right) => {
    const organization = found(await findOrganization(work, byIdOrSlug(org), changing), 'organization');
    // Archiving and deleting it are refused to everyone alike, by the status machine.
    const refusedAnyway = right === 'ORG_ARCHIVE';
    if (changing && organization.is_super_admin && !refusedAnyway)
      requireOperatorRights(work, 'the super-admin organization');
    return { ...work, organization };
  },
);
