import type { MappedField } from '../connections/schemas.ts';

export const NAME_ID = 'NameID';

// Entra ID, AD FS and authentik use these. Shibboleth and Keycloak use LDAP's OIDs, and elsewhere an admin chooses.
const CLAIMS = 'http://schemas.xmlsoap.org/ws/2005/05/identity/claims';
const EARLY_CLAIMS = 'http://schemas.xmlsoap.org/claims';
const MICROSOFT = 'http://schemas.microsoft.com/identity/claims';
const LDAP = 'urn:mace:dir:attribute-def';

const OID = {
  mail: 'urn:oid:0.9.2342.19200300.100.1.3',
  emailAddress: 'urn:oid:1.2.840.113549.1.9.1',
  eduPersonPrincipalName: 'urn:oid:1.3.6.1.4.1.5923.1.1.1.6',
  eduPersonTargetedID: 'urn:oid:1.3.6.1.4.1.5923.1.1.1.10',
  displayName: 'urn:oid:2.16.840.1.113730.3.1.241',
  cn: 'urn:oid:2.5.4.3',
  sn: 'urn:oid:2.5.4.4',
  givenName: 'urn:oid:2.5.4.42',
};

const MAIL = [
  ...[`${CLAIMS}/emailaddress`, 'email', 'emailAddress', 'mail', OID.mail, OID.emailAddress],
  ...['User.email', 'primaryEmail', `${EARLY_CLAIMS}/EmailAddress`, `${LDAP}:mail`],
];

// Entra ID's claim called name is the sign-in name, and is all there is for a user without a mailbox.
const SIGN_IN_NAMES = [
  ...[NAME_ID, `${CLAIMS}/name`, `${CLAIMS}/upn`, `${EARLY_CLAIMS}/UPN`, 'upn', 'userPrincipalName'],
  ...[OID.eduPersonPrincipalName, 'eduPersonPrincipalName'],
];

/** The attributes that each field is read from, in order, unless the connection maps it. */
export const USUAL: Record<MappedField, string[]> = {
  subject: [`${MICROSOFT}/objectidentifier`, NAME_ID],
  email: [...MAIL, ...SIGN_IN_NAMES],
  name: [`${MICROSOFT}/displayname`, 'displayName', 'name', OID.displayName, 'fullName', `${LDAP}:displayName`],
  given_name: [`${CLAIMS}/givenname`, 'firstName', 'givenName', OID.givenName, 'User.FirstName', `${LDAP}:givenName`],
  family_name: [
    ...[`${CLAIMS}/surname`, 'lastName', 'familyName', 'surname', 'sn', OID.sn],
    ...['User.LastName', `${LDAP}:sn`],
  ],
};

/** Beside a upn, as at authentik, the claim called name is whatever its user likes to be called. */
export function emailNamesFor(sent: string[]): string[] {
  const namesAPerson = sent.some(
    (name) => name === `${CLAIMS}/upn` || name.startsWith('http://schemas.goauthentik.io/'),
  );
  return namesAPerson ? USUAL.email.filter((name) => name !== `${CLAIMS}/name`) : USUAL.email;
}

/** What Shibboleth sends beside its transient NameID. */
export const LASTING_IDS = [
  'urn:oasis:names:tc:SAML:attribute:subject-id',
  'urn:oasis:names:tc:SAML:attribute:pairwise-id',
  OID.eduPersonTargetedID,
];

/** A person's name at authentik and in LDAP, and a sign-in name at others. */
export const NAMES_OF_LAST_RESORT = [`${CLAIMS}/name`, OID.cn, 'cn', `${EARLY_CLAIMS}/CommonName`];
