import { orderAllEvents } from '../../journal/events.ts';
import { clientsOf } from '../../model/clients/model.ts';
import { organizationsOf } from '../../model/organizations/model.ts';
import { superAdminOrganization } from '../../model/organizations/super-admin.ts';
import { usersOf } from '../../model/users/model.ts';
import { countOf } from '../../platform/database.ts';
import { type Part, partsBehind } from '../dashboard/screen.ts';
import { canBeTried } from './clients.ts';
import { eventsOf } from './events.ts';
import { type ConsoleWork, consoleGate, pendingCount } from './gates.ts';

/** Until someone has signed in to an app. It is worked out afresh, so there is nothing to dismiss or to go stale. */
async function checklist(work: ConsoleWork): Promise<object | undefined> {
  const inIssuer = { issuer_id: work.issuer.id };
  const signedIn =
    (await work.db('grants').where(inIssuer).first('id')) ??
    (await work.db('sessions').where(inIssuer).whereRaw(`client_ids <> '{}'`).first('id'));
  if (signedIn) return undefined;
  return { app: (await clientsOf(work, 'client').whereNot({ type: 'm2m' }).orderBy('id').limit(20)).find(canBeTried) };
}

export const overview: Part = partsBehind(consoleGate).screen('', {
  right: 'any operator',
  view: 'web/console/overview',
  async load({ work }) {
    const { may } = work;
    await orderAllEvents(work.db);
    const figures = [
      may('ORG_READ') && ['Organizations', '/organizations', await countOf(organizationsOf(work))],
      may('ORG_READ') && ['Awaiting approval', '/organizations?status=pending', await pendingCount(work)],
      may('issuers.users:read') && ['Users', '/users', await countOf(usersOf(work))],
      may('issuers.clients:read') && ['Clients', '/clients', await countOf(clientsOf(work, 'client'))],
    ];
    return {
      figures: figures.filter(Boolean),
      checklist: may('issuers.clients:write') && (await checklist(work)),
      events: may('events:read') && (await eventsOf(work).orderBy('position', 'desc').limit(6)),
      operators: work.mayChangeOperators && (await superAdminOrganization(work)),
      docsUrl: `${work.settings.url}/docs`,
    };
  },
});
