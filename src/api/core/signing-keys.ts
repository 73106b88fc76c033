import Type, { type Static } from 'typebox';
import { type Route, routesBehind } from '../../http/route.ts';
import { Choice, Nullable, optional, Shape, Time } from '../../http/schema.ts';
import { rotateSigningKeys, signingKeyStates } from '../../model/issuers/key-rotation.ts';
import { getIssuer, type IssuerWork } from '../../model/issuers/model.ts';
import { generateSigningKeys } from '../../model/issuers/signing-keys.ts';
import { issuerDoor } from './issuer-door.ts';

const route = routesBehind(issuerDoor, 'Issuers');

const KeyList = Shape({
  data: Type.Array(
    Shape(
      {
        kid: Type.String(),
        alg: Type.String(),
        status: Choice(['next', 'signing', 'retiring']),
        signs_from: Time,
        retires_at: Nullable(Time),
      },
      { title: 'SigningKey' },
    ),
  ),
});

async function listKeys(work: IssuerWork): Promise<Static<typeof KeyList>> {
  return { data: await signingKeyStates(work) };
}

export const signingKeyRoutes: Route[] = [
  route('GET', '/signing-keys', {
    name: 'listSigningKeys',
    summary: 'List the published signing keys',
    right: 'issuers:read',
    response: KeyList,
    handle: ({ work }) => listKeys(work),
  }),
  route('POST', '/signing-keys/rotate', {
    name: 'rotateSigningKeys',
    summary: 'Publish new signing keys, which start signing in an hour',
    right: 'issuers:write',
    body: Shape(
      optional({ immediate: Type.Boolean({ description: 'Sign with them now, and withdraw every other key.' }) }),
    ),
    response: KeyList,
    target: (work, _params, lock) => getIssuer(work, work.issuer.id, lock),
    prepare: generateSigningKeys,
    handle: ({ work, body, prepared }) =>
      rotateSigningKeys(work, prepared, body.immediate ?? false).then(() => listKeys(work)),
  }),
];
