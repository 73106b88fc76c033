import { nestedDoor } from '../../http/route.ts';
import { getIssuer } from '../../model/issuers/model.ts';
import { accountDoor } from './account-door.ts';

export const issuerDoor = nestedDoor(accountDoor, '/issuers/{issuer_id}', async (work, { issuer_id = '' }) => ({
  ...work,
  issuer: await getIssuer(work, issuer_id, false),
}));
