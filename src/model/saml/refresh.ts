import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { ApiError } from '../../http/errors.ts';
import { MINUTE, now, SECOND } from '../../platform/clock.ts';
import { sortedSet } from '../../platform/json.ts';
import type { Platform } from '../../platform/platform.ts';
import { oneLine } from '../../platform/text.ts';
import { reading, transact, type Work } from '../../platform/work.ts';
import { connectionKey } from '../connections/connection.ts';
import { NOT_FAILING, providerOf, watchOf } from '../connections/watch.ts';
import { type Issuer, inIssuer } from '../issuers/model.ts';
import { findOrganization, isFinal, type Organization, type OrganizationWork } from '../organizations/model.ts';
import { updateOrganization } from '../organizations/update.ts';
import { FETCH_PATIENCE, samlFromMetadata } from './metadata.ts';

// Anyone can post an answer that matches no certificate.
const BETWEEN_SIGN_INS = MINUTE;

/** As Muster itself. Undefined once the organization or its issuer is on its way out. */
export async function inWatched(
  unscoped: Work,
  { issuer_id, id }: Pick<Organization, 'issuer_id' | 'id'>,
  lock: boolean,
): Promise<OrganizationWork | undefined> {
  const issuer = await unscoped.db<Issuer>('issuers').where({ id: issuer_id, deleted_at: null }).first();
  const work = issuer && inIssuer(unscoped, issuer);
  const organization = work && (await findOrganization(work, { id }, lock));
  return work && organization && !isFinal(organization.status) ? { ...work, organization } : undefined;
}

/** Takes the certificates that the metadata lists now, and nothing else. If it cannot be read, those that it has stay. */
export async function refreshCertificates(platform: Platform, before: Organization): Promise<void> {
  const found = await listedCertificates(platform, before);
  await transact(platform, async (unscoped) => {
    const work = await inWatched(unscoped, before, true);
    if (!work || !isDeepStrictEqual(providerOf(work.organization), providerOf(before))) return;
    const { db } = work;
    const watch = watchOf(db, before);
    if (typeof found === 'string') {
      const failing_since = db.raw('coalesce(failing_since, ?)', [now()]);
      return void (await watch.update({ read_at: now(), failure: oneLine(found, 600), failing_since }));
    }
    await watch.update({ read_at: now(), ...NOT_FAILING });
    if (!isDeepStrictEqual(sortedSet(found), sortedSet(before.sso.saml?.certificates ?? [])))
      await updateOrganization(work, { sso: { saml: { certificates: found } } });
  });
}

/** Or why there are none. */
async function listedCertificates(platform: Platform, { sso }: Organization): Promise<string[] | string> {
  const { metadata_url: url, idp_entity_id: ours } = sso.saml ?? {};
  try {
    const { idp_entity_id: theirs, certificates } = await samlFromMetadata(platform, { url });
    return theirs === ours && certificates ? certificates : `The metadata’s entity ID is ${theirs}, not ${ours}.`;
  } catch (error) {
    if (error instanceof ApiError) return error.message.replace(/^url/, 'The metadata URL');
    throw error;
  }
}

/** For a sign-in that no certificate matched. Returns the organization if it has other certificates by now. */
export async function refreshForSignIn(platform: Platform, before: Organization): Promise<Organization | undefined> {
  if (!before.sso.saml?.metadata_url) return undefined;
  const watch = () => watchOf(platform.db, before);
  const isOurTurn = await watch()
    .where('asked_at', '<=', now() - BETWEEN_SIGN_INS)
    .update({ asked_at: now(), reading_until: now() + FETCH_PATIENCE + 2 * SECOND });
  if (isOurTurn) await refreshCertificates(platform, before).finally(() => watch().update({ reading_until: 0 }));
  // At a rollover a whole office arrives at once, and all of them need the one reading.
  else while (await watch().where('reading_until', '>', now()).first('org_id')) await sleep(200);

  const after = (await inWatched(reading(platform), before, false))?.organization;
  const isRenewed = after && !isDeepStrictEqual(after.sso.saml?.certificates, before.sso.saml.certificates);
  return isRenewed && connectionKey(after) === connectionKey(before) ? after : undefined;
}
