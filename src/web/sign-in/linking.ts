import type { IssuerWork } from '../../model/issuers/model.ts';
import { hostOf, type SocialProvider, socialProvidersOf } from '../../model/social/model.ts';
import { getUser, type User } from '../../model/users/model.ts';
import { link, linkedUser } from '../../model/vendors/accounts.ts';
import type { Identity } from '../../model/vendors/vendor.ts';
import { changeAs, PageNotice, type Visit, withoutSignIn } from '../pages/page.ts';
import { announce } from './links.ts';

export interface Origin {
  providerId: string;
  host: string;
}

/** A social provider's user, who is linked to the account once its second factor has been shown. */
export interface Linking extends Origin {
  identity: Identity;
}

/** The provider as it was when the browser set out. Its row is held, so that it cannot become another meanwhile. */
export async function holdProvider(work: IssuerWork, { providerId, host }: Origin): Promise<SocialProvider> {
  const provider = await socialProvidersOf(work).where({ id: providerId, enabled: true }).forShare().first();
  if (!provider || hostOf(provider) !== host) throw new PageNotice('error.method', { status: 403 });
  return provider;
}

export function finishLinking(
  visit: Visit,
  seen: Pick<User, 'id' | 'email' | 'sign_in_epoch'>,
  linking: Linking,
): Promise<User> {
  return changeAs(withoutSignIn(visit), seen.id, async (work) => {
    const provider = await holdProvider(work, linking);
    const holder = await linkedUser(work, provider.id, linking.identity);
    const user = await getUser(work, { user_id: seen.id }, true);
    if (user.sign_in_epoch !== seen.sign_in_epoch || user.email !== seen.email || (holder ?? user).id !== user.id)
      throw new PageNotice('error.expired', { status: 400 });
    if (holder) return user;
    await announce(visit, work, user, 'provider_linked', { provider: provider.name });
    return link(work, provider.id, user, linking.identity);
  });
}
