import type { Element } from '@xmldom/xmldom';
import type { Connection } from '../connections/connection.ts';
import type { MappedField } from '../connections/schemas.ts';
import { chooseAddress } from '../sso/candidates.ts';
import { type Assertion, assertionOf, type Sourced, SsoFailure } from '../sso/protocol.ts';
import { emailNamesFor, LASTING_IDS, NAME_ID, NAMES_OF_LAST_RESORT, USUAL } from './usual-names.ts';
import { attributeOf, select, textOf } from './xml.ts';

const TRANSIENT = 'urn:oasis:names:tc:SAML:2.0:nameid-format:transient';
// Entra ID sends this in place of more than 150 groups. It says nothing of app roles.
const GROUPS_LEFT_OUT = 'http://schemas.microsoft.com/claims/groups.link';

const fold = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');

/** Who a checked assertion is about. */
export function readAssertion(assertion: Element, connection: Connection): Assertion {
  const mapping = connection.saml?.attribute_mapping ?? {};
  const [nameId] = select(assertion, 'assertion', 'Subject', NAME_ID);
  const sent = attributesOf(assertion, textOf(nameId));
  const folded = [...sent.keys()].map((name) => [fold(name), name] as const);
  const valuesOf = (source: string): Sourced[] =>
    (sent.get(source) ?? []).flatMap((value) => (value ? { source, value } : []));
  const valuesLike = (usual: string): Sourced[] => {
    const wanted = fold(usual);
    return folded.flatMap(([key, name]) => (key === wanted ? valuesOf(name) : []));
  };
  const read = (field: MappedField, usual = USUAL[field]): Sourced[] => {
    const chosen = mapping[field];
    return chosen ? valuesOf(chosen.trim()) : usual.flatMap(valuesLike);
  };

  const candidates = read('email', emailNamesFor([...sent.keys()]));
  const email = chooseAddress(connection, candidates);
  const aliases = candidates.filter(({ source }) => source === email?.source).map(({ value }) => value);
  // A transient NameID is new each time. With no lasting id beside it, that leaves the address to know someone by.
  const isTransient = attributeOf(nameId, 'Format') === TRANSIENT;
  const lasting = [...USUAL.subject.filter((name) => name !== NAME_ID), ...LASTING_IDS];
  const [subject = mapping.subject ? undefined : email] = read('subject', isTransient ? lasting : USUAL.subject);
  if (mapping.subject && !subject) throw new SsoFailure('invalid', `The attribute ${mapping.subject} was not sent.`);

  const [[given_name], [family_name]] = [read('given_name'), read('family_name')];
  const prefersParts = !mapping.name && (mapping.given_name || mapping.family_name);
  const lastResorts = given_name || family_name ? [] : NAMES_OF_LAST_RESORT.flatMap(valuesLike);
  const [name] = prefersParts ? [] : [...read('name'), ...lastResorts.filter(({ value }) => !/[@\\]/.test(value))];
  const { group_attribute } = connection;
  const listed = group_attribute && sent.get(group_attribute.trim());
  const groups = group_attribute
    ? listed || (sent.has(GROUPS_LEFT_OUT) && !/roles?$/i.test(group_attribute) ? undefined : [])
    : undefined;
  return {
    ...assertionOf({ subject, email, name, given_name, family_name }, sent),
    aliases,
    ...(groups && { groups }),
  };
}

function attributesOf(assertion: Element, nameId: string): Map<string, string[]> {
  const sent = new Map([[NAME_ID, [nameId]]]);
  for (const attribute of select(assertion, 'assertion', 'AttributeStatement', 'Attribute')) {
    const name = attributeOf(attribute, 'Name');
    if (name === NAME_ID) continue;
    const values = sent.get(name) ?? [];
    values.push(...select(attribute, 'assertion', 'AttributeValue').map(textOf));
    sent.set(name, values);
  }
  return sent;
}
