import Type, { type Static } from 'typebox';
import { type Route, routesBehind } from '../http/route.ts';
import { Choice, Nullable, optional, Shape, Time } from '../http/schema.ts';
import { now } from '../platform/clock.ts';
import { issuerDoor } from './door.ts';
import { rotateSigningKeys } from './key-rotation.ts';
import { getIssuer, type IssuerWork } from './model.ts';
import { generateSigningKeys, publishedKeys } from './signing-keys.ts';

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

async function listKeys({ db, issuer }: IssuerWork): Promise<Static<typeof KeyList>> {
  const keys = await publishedKeys(db, issuer.id);
  return {
    data: keys.map(({ kid, alg, signs_from, retires_at }) => {
      const signs = keys.find((key) => key.alg === alg)?.kid === kid;
      return { kid, alg, status: signs ? 'signing' : signs_from > now() ? 'next' : 'retiring', signs_from, retires_at };
    }),
  };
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
