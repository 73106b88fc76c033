import { type Caller, callerBySession, countRequest } from '../../api/callers/caller.ts';
import type { Visit } from '../pages/page.ts';
import type { Flow } from '../sign-in/flow.ts';
import { requireSignIn } from '../sign-in/recent.ts';

/** The visitor as the APIs would know them by their cookie, so that the same rights apply. */
export async function signedInCaller(visit: Visit, flow: Flow): Promise<Caller> {
  const { platform, site } = visit;
  const { session } = await requireSignIn(visit, flow);
  const caller = await callerBySession(platform.db, site, session);
  await countRequest(platform, caller);
  return caller;
}
