import type { Route } from '../../http/route.ts';
import { activeRoutes } from './active.ts';
import { domainRoutes } from './domain.ts';
import { invitationRoutes } from './invitations.ts';
import { joinRequestRoutes } from './join-requests.ts';
import { meRoutes } from './me.ts';
import { memberRoutes } from './members.ts';
import { organizationRoutes } from './organizations.ts';
import { serviceRoutes } from './services.ts';

export const selfServiceRoutes: Route[] = [
  ...organizationRoutes,
  ...memberRoutes,
  ...joinRequestRoutes,
  ...invitationRoutes,
  ...serviceRoutes,
  ...domainRoutes,
  ...activeRoutes,
  ...meRoutes,
];
