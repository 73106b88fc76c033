import { clientsOf } from '../../model/clients/model.ts';
import { presentSession, sessionsOf } from '../../model/sessions/model.ts';
import { findUserByEmail } from '../../model/users/model.ts';
import { nameOf } from '../../model/users/names.ts';
import { searchUsers } from '../../model/users/search.ts';
import { normalizeEmail } from '../../platform/addresses.ts';
import { explainClaim } from '../../tokens/explain.ts';
import { filterOf } from '../dashboard/listing.ts';
import { type Part, partsBehind } from '../dashboard/screen.ts';
import { consoleGate } from './gates.ts';
import { reasonsFor } from './reasons.ts';

const CLIENTS_OFFERED = 200;
const CANDIDATES = 8;

export const inspector: Part = partsBehind(consoleGate).screen('/inspector', {
  right: 'issuers.users:read',
  view: 'web/console/inspector',
  async load({ visit, work }) {
    const [typed, clientId] = [filterOf(visit, 'user'), filterOf(visit, 'client')];
    const exact = await findUserByEmail(work, normalizeEmail(typed) ?? '');
    const candidates = exact
      ? [exact]
      : typed
        ? await searchUsers(work, typed).orderBy('id', 'desc').limit(CANDIDATES)
        : [];
    const user = candidates.length === 1 ? candidates[0] : undefined;
    // The one that was asked for, then the operator's own apps: customers' services can run to thousands.
    const clients = await clientsOf(work, 'client')
      .whereNot({ type: 'm2m' })
      .orderByRaw('id = ? DESC, org_id IS NOT NULL OR self_registered, id', [clientId])
      .limit(CLIENTS_OFFERED);
    const client = clients.find(({ id }) => id === clientId);
    const explanation = user && (await explainClaim(work, user, client));
    const session =
      explanation?.session_id &&
      (await sessionsOf(work, user?.id ?? '')
        .where({ id: explanation.session_id })
        .first());
    return {
      clients: clients.map(({ id, name }) => [id, name]),
      candidates: candidates.map(({ id, email, profile }) => ({ id, email, name: nameOf(profile) })),
      explanation,
      reasons: explanation && (await reasonsFor(work, explanation, filterOf(visit, 'scope'))),
      session: session && presentSession(session),
      may: work.may,
    };
  },
});
