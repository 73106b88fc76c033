import { accountPages } from '../account/pages.ts';
import { adminRoutes } from '../admin/routes.ts';
import { managementKeyRoutes } from '../api-keys/routes.ts';
import { claimRoutes } from '../claims/routes.ts';
import { agentRoutes } from '../clients/agent-routes.ts';
import { clientRoutes } from '../clients/routes.ts';
import { consoleParts } from '../console/parts.ts';
import { trialPage } from '../console/trial.ts';
import { welcomePages } from '../console/welcome.ts';
import type { Part } from '../dashboard/screen.ts';
import { pagesOf } from '../dashboard/serve.ts';
import { eventRoutes } from '../events/routes.ts';
import { groupRoutes } from '../groups/routes.ts';
import type { Route } from '../http/route.ts';
import { invitationRoutes } from '../invitations/routes.ts';
import { signingKeyRoutes } from '../issuers/key-routes.ts';
import { issuerRoutes } from '../issuers/routes.ts';
import { memberRoutes } from '../memberships/routes.ts';
import { organizationKeyRoutes } from '../organizations/key-routes.ts';
import { organizationRoutes } from '../organizations/routes.ts';
import { customCssPage } from '../pages/assets.ts';
import type { Page } from '../pages/page.ts';
import { portalParts } from '../portal/parts.ts';
import { setupLinkPages } from '../portal/setup-link.ts';
import { scimTokenRoutes } from '../scim/token-routes.ts';
import { selfServiceRoutes } from '../self-service/routes.ts';
import { sessionRoutes } from '../sessions/routes.ts';
import { enrolPages } from '../sign-in/enrol.ts';
import { invitationPages } from '../sign-in/invitation.ts';
import { magicLinkPages } from '../sign-in/magic-link.ts';
import { passkeyPages } from '../sign-in/passkey.ts';
import { passwordPages } from '../sign-in/password.ts';
import { resetPages } from '../sign-in/reset.ts';
import { samlPages } from '../sign-in/saml.ts';
import { secondFactorPages } from '../sign-in/second-factor.ts';
import { signUpPages } from '../sign-in/sign-up.ts';
import { ssoPages } from '../sign-in/sso-callback.ts';
import { verifyEmailPages } from '../sign-in/verify-email.ts';
import { conflictRoutes } from '../sso/conflict-routes.ts';
import { ssoRoutes } from '../sso/routes.ts';
import { setupLinkRoutes } from '../sso/setup-link-routes.ts';
import { userRoutes } from '../users/routes.ts';
import { webhookRoutes } from '../webhooks/routes.ts';

/** Every API route. The server, the OpenAPI document and the access test all read this list. */
export const routes: Route[] = [
  ...organizationRoutes,
  ...memberRoutes,
  ...groupRoutes,
  ...invitationRoutes,
  ...organizationKeyRoutes,
  ...ssoRoutes,
  ...setupLinkRoutes,
  ...conflictRoutes,
  ...scimTokenRoutes,
  ...userRoutes,
  ...sessionRoutes,
  ...claimRoutes,
  ...clientRoutes,
  ...agentRoutes,
  ...issuerRoutes,
  ...signingKeyRoutes,
  ...managementKeyRoutes,
  ...eventRoutes,
  ...webhookRoutes,
  ...selfServiceRoutes,
  ...adminRoutes,
];

/** Every screen and form of the portal and the console. Their access test reads this list. */
export const parts: Part[] = [...portalParts, ...consoleParts];

export const pages: Page[] = [
  ...passwordPages,
  ...signUpPages,
  ...resetPages,
  ...magicLinkPages,
  ...verifyEmailPages,
  ...passkeyPages,
  ...secondFactorPages,
  ...enrolPages,
  ...ssoPages,
  ...samlPages,
  ...accountPages,
  ...invitationPages,
  customCssPage,
  ...setupLinkPages,
  ...welcomePages,
  trialPage,
  ...parts.flatMap(pagesOf),
];
