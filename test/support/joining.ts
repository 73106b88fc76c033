import { unique } from './tenant.ts';

/** An organization that takes people from a verified domain of its own. */
export async function orgWithDomain(tenant, domain_join, fields = {}) {
  const org = await tenant.org({ domain_join, ...fields });
  const domain = `${unique('corp')}.example`;
  await tenant.verifyDomain(org, domain);
  return { ...org, domain, address: () => `${unique('staff')}@${domain}` };
}

/** Has a new user ask to join, on their account page. */
export async function askToJoin(tenant, org, email, fields = {}) {
  await tenant.core.ok.patch(org.path, { domain_join: 'request' });
  const user = await tenant.user({ email, email_verified: true, ...fields });
  const page = await (await tenant.signedInBrowser(user)).open(`${tenant.issuerUrl}/account`);
  await page.submit({}, 'Ask to join');
  return (await tenant.core.ok.get(`${org.path}/join-requests`)).find(({ user_id }) => user_id === user.id);
}
