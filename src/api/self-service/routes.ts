import type { Route } from '../../http/route.ts';
import { activeRoutes } from './active.ts';
import { domainRoutes } from './domain.ts';
import { groupRoutes } from './groups.ts';
import { invitationRoutes } from './invitations.ts';
import { joinRequestRoutes } from './join-requests.ts';
import { meRoutes } from './me.ts';
import { memberRoutes } from './members.ts';
import { organizationRoutes } from './organizations.ts';
import { roleRoutes } from './roles.ts';
import { serviceRoutes } from './services.ts';

export const selfServiceRoutes: Route[] = [
  ...organizationRoutes,
  ...memberRoutes,
  ...roleRoutes,
  ...groupRoutes,
  ...joinRequestRoutes,
  ...invitationRoutes,
  ...serviceRoutes,
  ...domainRoutes,
  ...activeRoutes,
  ...meRoutes,
];
