import { type Page, PageNotice, type Visit } from '../pages/page.ts';
import { seeOther } from '../pages/render.ts';
import { ACCOUNT_FLOW, flowUrl } from '../sign-in/flow.ts';
import { requireSignIn, restsOnProvider, type SignedIn } from '../sign-in/recent.ts';

export function accountPage(
  method: Page['method'],
  path: string,
  handle: (visit: Visit, signedIn: SignedIn) => Promise<void>,
): Page {
  return {
    method,
    path: `/account${path}`,
    handle: async (visit) => handle(visit, await requireSignIn(visit, ACCOUNT_FLOW)),
  };
}

export function backToAccount({ ctx, site }: Visit, done?: string): void {
  seeOther(ctx, `${site.url}/account${done ? `?done=${done}` : ''}`);
}

/** Leads back to the account page. */
export function refusal(visit: Visit, key: string, status: number, values?: Record<string, string>): PageNotice {
  return new PageNotice(key, { status, values, link: { href: `${visit.site.url}/account`, label: 'account.title' } });
}

/** An account may belong to other organizations too, so a customer's provider must not take or end it. */
export async function requireOwnSignIn(visit: Visit, signedIn: SignedIn): Promise<void> {
  if (!(await restsOnProvider(visit.work, signedIn))) return;
  const href = flowUrl(visit, '/sign-in', { ...ACCOUNT_FLOW, email: signedIn.user.email, stepUp: true });
  throw new PageNotice('account.byProvider', { status: 403, link: { href, label: 'signIn.title' } });
}
