import { sharedSamlProvider } from '../../support/saml-provider.ts';

export const formOf = ({ xml, RelayState }) => ({
  method: 'POST',
  body: new URLSearchParams({ SAMLResponse: Buffer.from(xml).toString('base64'), RelayState }),
});
export const post = (browser, answer) => browser.open(answer.acsUrl, formOf(answer));

/** A sign-in as far as the provider's answer, which is not yet posted. */
export async function answered(app, org, claims, options) {
  const begun = await app.begin({ org: org.id });
  return { ...begun, answer: await (await sharedSamlProvider()).answer(begun.page.url, claims, options) };
}

/** A whole sign-in, as far as the page where it ends. `tamper` changes the XML after it is signed. */
export async function attempt(app, org, claims, { tamper = (xml) => xml, ...options } = {}) {
  const { answer, browser, redeem } = await answered(app, org, claims, options);
  return { page: await post(browser, { ...answer, xml: tamper(answer.xml) }), redeem };
}
