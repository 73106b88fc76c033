import { given, isJsonObject, type JsonObject } from '../../platform/json.ts';
import type { Platform } from '../../platform/platform.ts';
import { type Connection, presentConnection, secretPurpose } from '../connections/connection.ts';
import type { Organization } from '../organizations/model.ts';
import { chooseAddress, ownAddressAmong } from '../sso/candidates.ts';
import { type Assertion, assertionOf, type Protocol, type Sourced, SsoFailure } from '../sso/protocol.ts';
import { beginCodeFlow, finishCodeFlow } from './code-flow.ts';
import type { Registration } from './discovery.ts';

const GOOGLE = ['https://accounts.google.com', 'accounts.google.com'];
// A distributed claim's source can hold an access token.
const NOT_SHOWN = /^(nonce|_claim_sources)$|_hash$|token$/i;
const MAIL = ['email', 'mail', 'emails'];
// Entra ID and AD FS leave mail out for a user without a mailbox.
const SIGN_IN_NAMES = ['preferred_username', 'upn', 'unique_name'];

export const protocol: Protocol = {
  depart: (platform, organization, departure) =>
    beginCodeFlow(
      registrationOf(platform, organization),
      organization.sso.oidc.scopes ?? ['email', 'profile'],
      departure,
    ),

  async receive(platform, organization, arrival) {
    const { sso } = organization;
    const { claims, userinfo } = await finishCodeFlow(registrationOf(platform, organization), arrival);
    const hasAddress = ownAddressAmong(sso, [String(claims.email)]);
    // Okta, like any provider that keeps to the letter, may give these only at userinfo.
    const needsPerson = !(hasAddress && claims.given_name);
    const attribute = sso.group_mappings?.length ? sso.group_attribute : undefined;
    const needsGroups = attribute !== undefined && groupsIn(claims, attribute) === 'absent';
    const more = needsPerson || needsGroups ? await userinfo() : {};
    // Neither keeping someone's groups nor taking them would be safe.
    if (needsGroups && more === 'down')
      throw new SsoFailure('unreachable', `Userinfo failed, and the ID token has no ${attribute}.`);
    const found = attribute && groupsIn(needsGroups && typeof more === 'object' ? more : claims, attribute);
    const groups = found && found !== 'left out' && { groups: found === 'absent' ? [] : found };
    if (typeof more === 'string') {
      const assertion = toAssertion(sso, claims);
      return { ...assertion, ...groups, doubt: claims.email ? undefined : doubtWithout(more, assertion) };
    }
    const { name, given_name, family_name } = more;
    return {
      ...toAssertion(sso, { ...(hasAddress ? given({ name, given_name, family_name }) : more), ...claims }),
      ...groups,
    };
  },
};

/** Dots reach into an object, as for Keycloak's `realm_access.roles`, unless a claim has that very name. */
function groupsIn(claims: JsonObject, name: string): string[] | 'absent' | 'left out' {
  const at = (object: unknown, key: string): unknown =>
    isJsonObject(object) && Object.hasOwn(object, key) ? object[key] : undefined;
  const value = at(claims, name) ?? name.split('.').reduce(at, claims);
  if (value !== undefined && value !== null)
    return [value].flat().flatMap((each) => (typeof each === 'object' ? [] : String(each)));
  // How Entra ID says that there were over 200.
  return at(claims._claim_names, name) || (name === 'groups' && claims.hasgroups) ? 'left out' : 'absent';
}

/** Userinfo might have given mail, or called it unverified. Where Microsoft's claims are sent, it never adds either. */
function doubtWithout(userinfo: 'refused' | 'down', { sources }: Assertion): Assertion['doubt'] {
  const isMicrosofts = sources?.email === 'upn' || sources?.email === 'unique_name';
  if (userinfo === 'refused') return isMicrosofts ? undefined : 'renaming';
  return isMicrosofts ? 'renaming' : 'linking';
}

export function toAssertion(connection: Connection, claims: JsonObject): Assertion {
  const read = (...names: string[]): Sourced[] =>
    names.flatMap((source) =>
      [claims[source]].flat().flatMap((value) => (typeof value === 'string' && value.trim() ? { source, value } : [])),
    );
  // Entra ID sends no email_verified, so only an outright no counts.
  const denies = (name: string): boolean => String(claims[name]).toLowerCase() === 'false';
  // A sign-in name is no way round this, since it is often the same address, typed by the same stranger.
  if (denies('email_verified') && !connection.oidc.trust_email) {
    const advice = 'If only its admins can set addresses, have the connection trust them (trust_email).';
    throw new SsoFailure('address', `The provider says that the address is not verified. ${advice}`);
  }
  // Anyone can make a personal Google account with a work address, and keep it after leaving. Only Workspace has hd.
  if (GOOGLE.includes(String(claims.iss)) && !read('hd')[0])
    throw new SsoFailure('address', 'This is not a Google Workspace account.');

  // Entra ID's word that the tenant does not own the domain of the user's mail. It does own that of their sign-in name.
  const disowned = denies('xms_edov') ? read(...MAIL).map(({ value }) => value.toLowerCase()) : [];
  const candidates = read(...MAIL, ...SIGN_IN_NAMES).filter(({ value }) => !disowned.includes(value.toLowerCase()));
  const email = chooseAddress(connection, candidates);
  if (!email && disowned.length > 0)
    throw new SsoFailure('address', 'The provider says that the address is not verified.');
  const [name, given_name, family_name] = ['name', 'given_name', 'family_name'].map((claim) => read(claim)[0]);
  return assertionOf(
    { subject: { source: 'sub', value: String(claims.sub) }, email, name, given_name, family_name },
    Object.entries(claims).filter(([claim]) => !NOT_SHOWN.test(claim)),
  );
}

function registrationOf({ outbound, vault, settings }: Platform, organization: Organization): Registration {
  const { id, sso, sso_secret } = organization;
  return {
    outbound,
    issuer: sso.oidc.issuer ?? '',
    clientId: sso.oidc.client_id ?? '',
    secret: sso_secret ? vault.unseal(secretPurpose(id), sso_secret) : undefined,
    authMethod: sso.oidc.token_endpoint_auth_method,
    redirectUri: presentConnection(settings, organization).redirect_uri,
  };
}
