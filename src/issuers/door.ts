import { accountDoor } from '../api-keys/door.ts';
import { nestedDoor } from '../http/route.ts';
import { getIssuer } from './model.ts';

export const issuerDoor = nestedDoor(accountDoor, '/issuers/{issuer_id}', async (work, { issuer_id = '' }) => ({
  ...work,
  issuer: await getIssuer(work, issuer_id, false),
}));
