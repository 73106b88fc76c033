import type { Route } from '../../http/route.ts';
import { governanceRoutes } from './governance.ts';
import { organizationRoutes } from './organizations.ts';
import { tierRoutes } from './tiers.ts';

export const adminRoutes: Route[] = [...organizationRoutes, ...governanceRoutes, ...tierRoutes];
