import { announceClient, protectClient } from '../clients/changes.ts';
import type { Client } from '../clients/model.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { leaveAllOrganizations } from '../memberships/changes.ts';

export async function deleteClient(work: IssuerWork, client: Client): Promise<void> {
  await protectClient(work, client);
  await leaveAllOrganizations(work, client.id);
  await work.db('clients').where({ issuer_id: work.issuer.id, id: client.id }).delete();
  await announceClient(work, 'client.deleted', client);
}
