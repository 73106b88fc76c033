import type { Element } from '@xmldom/xmldom';
import type { SamlSettings } from '../connections/saml-settings.ts';
import type { MappedField } from '../connections/schemas.ts';
import { type Assertion, readableAttributes, SsoFailure } from '../sso/protocol.ts';
import { attributeOf, select, textOf } from './xml.ts';

const NAME_ID = 'NameID';
const TRANSIENT = 'urn:oasis:names:tc:SAML:2.0:nameid-format:transient';
const CLAIMS = 'http://schemas.xmlsoap.org/ws/2005/05/identity/claims';
const MICROSOFT = 'http://schemas.microsoft.com/identity/claims';

/** Entra ID's names, those that people choose in Okta and Google, and LDAP's. The first that is there counts. */
const USUAL: Record<MappedField, string[]> = {
  subject: [`${MICROSOFT}/objectidentifier`, NAME_ID],
  // Entra ID's claim called name is the sign-in name, and is all there is for a user without a mailbox.
  email: [
    `${CLAIMS}/emailaddress`,
    'email',
    'emailAddress',
    'mail',
    'urn:oid:0.9.2342.19200300.100.1.3',
    NAME_ID,
    `${CLAIMS}/name`,
  ],
  name: [`${MICROSOFT}/displayname`, 'displayName', 'name', 'urn:oid:2.16.840.1.113730.3.1.241'],
  given_name: [`${CLAIMS}/givenname`, 'firstName', 'givenName', 'urn:oid:2.5.4.42'],
  family_name: [`${CLAIMS}/surname`, 'lastName', 'familyName', 'surname', 'sn', 'urn:oid:2.5.4.4'],
};

const fold = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');

/** Who a checked assertion is about. */
export function readAssertion(assertion: Element, mapping: SamlSettings['attribute_mapping'] = {}): Assertion {
  const [nameId] = select(assertion, 'assertion', 'Subject', NAME_ID);
  const sent = new Map([[NAME_ID, [textOf(nameId)]]]);
  for (const attribute of select(assertion, 'assertion', 'AttributeStatement', 'Attribute')) {
    const name = attributeOf(attribute, 'Name');
    if (name === NAME_ID) continue;
    sent.set(name, [...(sent.get(name) ?? []), ...select(attribute, 'assertion', 'AttributeValue').map(textOf)]);
  }
  const valuesLike = (usual: string): string[] =>
    [...sent].flatMap(([name, values]) => (fold(name) === fold(usual) ? values : []));
  const read = (field: MappedField, usual = USUAL[field], fits: (value: string) => boolean = Boolean) => {
    const chosen = mapping[field];
    return chosen ? sent.get(chosen.trim())?.find(Boolean) : usual.flatMap(valuesLike).find(fits);
  };

  const email = read('email', USUAL.email, (value) => value.includes('@'));
  // A transient NameID is new each time, which leaves the address to know someone by.
  const isTransient = attributeOf(nameId, 'Format') === TRANSIENT;
  const subject = read(
    'subject',
    USUAL.subject.filter((name) => !(isTransient && name === NAME_ID)),
  );
  if (mapping.subject && !subject) throw new SsoFailure('invalid', `The attribute ${mapping.subject} was not sent.`);
  const fullName = [read('given_name'), read('family_name')].filter(Boolean).join(' ') || undefined;
  const prefersParts = !mapping.name && (mapping.given_name || mapping.family_name);
  return {
    subject: subject ?? email ?? '',
    email,
    name: prefersParts ? fullName : (read('name') ?? fullName),
    attributes: readableAttributes(sent),
  };
}
