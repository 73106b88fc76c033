import { domainOf, normalizeEmail } from '../../platform/addresses.ts';
import type { JsonObject } from '../../platform/json.ts';
import { beginCodeFlow, finishCodeFlow } from '../openid/code-flow.ts';
import type { Registration } from '../openid/discovery.ts';
import type { SocialProvider } from '../social/model.ts';
import { SsoFailure } from '../sso/protocol.ts';
import type { Client, Identity, Vendor } from './vendor.ts';

interface Habits {
  issuer?: string;
  shared?: true;
  /** The claims that together name a person. */
  subject: string[];
  /** Where to look for an address when there is no `email`. It is never taken as proved. */
  signInName?: string;
  proves(claims: JsonObject, email: string, provider: SocialProvider): boolean;
}

const isTrue = (value: unknown): boolean => ['true', '1'].includes(String(value).toLowerCase());

function openidVendor({ issuer = '', shared, subject, signInName = 'email', proves }: Habits): Vendor {
  const registrationOf = (client: Client, provider: SocialProvider): Registration => ({
    ...client,
    issuer: provider.issuer ?? issuer,
    authMethod: undefined,
    shared,
  });
  return {
    depart: (client, provider, departure) =>
      beginCodeFlow(registrationOf(client, provider), ['email', 'profile'], departure),

    async receive(client, provider, arrival): Promise<Identity> {
      const { claims: signed, userinfo } = await finishCodeFlow(registrationOf(client, provider), arrival);
      const more = provider.type !== 'oidc' || (signed.email && 'email_verified' in signed) ? {} : await userinfo();
      // What userinfo says of its address says nothing of another.
      const fits = typeof more === 'object' && (!signed.email || signed.email === more.email);
      const claims: JsonObject = { ...(fits && more), ...signed };
      const text = (name: string): string | undefined =>
        (typeof claims[name] === 'string' && claims[name]) || undefined;
      const missing = subject.find((name) => !text(name));
      if (missing) throw new SsoFailure('invalid', `The ID token has no ${missing}.`);
      const mail = normalizeEmail(text('email') ?? '');
      return {
        subject: subject.map(text).join(':'),
        email: mail ?? normalizeEmail(text(signInName) ?? ''),
        proved: mail !== undefined && proves(claims, mail, provider),
        names: { name: text('name'), given_name: text('given_name'), family_name: text('family_name') },
      };
    },
  };
}

/** Anyone can open a personal account with any address, and keep it after losing the mailbox. Only Workspace has hd. */
export const google = openidVendor({
  issuer: 'https://accounts.google.com',
  subject: ['sub'],
  proves: ({ email_verified, hd }, email) => domainOf(email) === 'gmail.com' || (isTrue(email_verified) && Boolean(hd)),
});

/** Any tenant's admin can give a user any address. xms_edov says that the tenant owns its domain. */
export const microsoft = openidVendor({
  issuer: 'https://login.microsoftonline.com/common/v2.0',
  shared: true,
  subject: ['tid', 'oid'],
  signInName: 'preferred_username',
  proves: ({ xms_edov }) => isTrue(xms_edov),
});

export const oidc = openidVendor({
  subject: ['sub'],
  proves: ({ email_verified }, _email, { trust_email }) => trust_email && isTrue(email_verified),
});
