import { inOrganization, type Organization } from '../../model/organizations/model.ts';
import { assertedAddress } from '../../model/sso/admit.ts';
import { type Assertion, readableAttributes, SsoFailure } from '../../model/sso/protocol.ts';
import { fingerprintOf, recordTest, type SsoTest } from '../../model/sso/tests.ts';
import { changeAs, type Visit } from '../pages/page.ts';
import { setOut } from './sso.ts';

function keep(visit: Visit, { id }: Organization, test: Omit<SsoTest, 'created_at'>): Promise<void> {
  return changeAs(visit, null, async (work) => recordTest(await inOrganization(work, id, true), test));
}

function failureOf(error: unknown): SsoTest['failure'] {
  if (error instanceof SsoFailure) return { reason: error.reason, detail: error.message };
  throw error;
}

/** Returns where to send the browser: to the provider or, if that cannot be reached, straight back to `next`. */
export async function sendForTest(visit: Visit, next: string, organization: Organization): Promise<string> {
  const fingerprint = fingerprintOf(visit.platform.vault, organization);
  try {
    return await setOut(visit, { next }, organization, fingerprint);
  } catch (error) {
    await keep(visit, organization, { fingerprint, assertion: null, failure: failureOf(error) });
    return visit.site.url + next;
  }
}

export async function finishTest(
  visit: Visit,
  organization: Organization,
  fingerprint: string,
  receive: () => Promise<Assertion>,
): Promise<void> {
  const test: Omit<SsoTest, 'created_at'> = { fingerprint, assertion: null, failure: null };
  try {
    const assertion = await receive();
    const { subject, email, name } = readableAttributes(Object.entries(assertion).filter(([, value]) => value));
    test.assertion = {
      subject: subject ?? '',
      email,
      name,
      sources: assertion.sources,
      attributes: assertion.attributes,
    };
    assertedAddress(organization, assertion);
  } catch (error) {
    test.failure = failureOf(error);
  }
  await keep(visit, organization, test);
}
