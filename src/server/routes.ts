import { adminRoutes } from '../api/admin/routes.ts';
import { agentRoutes } from '../api/core/agents.ts';
import { claimRoutes } from '../api/core/claims.ts';
import { clientRoutes } from '../api/core/clients.ts';
import { eventRoutes } from '../api/core/events.ts';
import { groupRoutes } from '../api/core/groups.ts';
import { invitationRoutes } from '../api/core/invitations.ts';
import { issuerRoutes } from '../api/core/issuers.ts';
import { joinRequestRoutes } from '../api/core/join-requests.ts';
import { mailTemplateRoutes } from '../api/core/mail-templates.ts';
import { managementKeyRoutes } from '../api/core/management-keys.ts';
import { memberRoutes } from '../api/core/members.ts';
import { organizationKeyRoutes } from '../api/core/organization-keys.ts';
import { organizationRoutes } from '../api/core/organizations.ts';
import { permissionRoutes } from '../api/core/permissions.ts';
import { roleRoutes } from '../api/core/roles.ts';
import { scimTokenRoutes } from '../api/core/scim-tokens.ts';
import { sessionRoutes } from '../api/core/sessions.ts';
import { signingKeyRoutes } from '../api/core/signing-keys.ts';
import { socialProviderRoutes } from '../api/core/social-providers.ts';
import { ssoRoutes } from '../api/core/sso.ts';
import { conflictRoutes } from '../api/core/sso-conflicts.ts';
import { setupLinkRoutes } from '../api/core/sso-setup-links.ts';
import { userRoutes } from '../api/core/users.ts';
import { webhookRoutes } from '../api/core/webhooks.ts';
import { selfServiceRoutes } from '../api/self-service/routes.ts';
import type { Route } from '../http/route.ts';
import { accountPages } from '../web/account/pages.ts';
import { codePages } from '../web/codes/pages.ts';
import { consoleParts } from '../web/console/parts.ts';
import { trialPage } from '../web/console/trial.ts';
import { welcomePages } from '../web/console/welcome.ts';
import type { Part } from '../web/dashboard/screen.ts';
import { pagesOf } from '../web/dashboard/serve.ts';
import { joinPage } from '../web/joining/answer.ts';
import { customCssPage } from '../web/pages/assets.ts';
import type { Page } from '../web/pages/page.ts';
import { portalParts } from '../web/portal/parts.ts';
import { setupLinkPages } from '../web/portal/setup-link.ts';
import { enrolPages } from '../web/sign-in/enrol.ts';
import { invitationPages } from '../web/sign-in/invitation.ts';
import { magicLinkPages } from '../web/sign-in/magic-link.ts';
import { passkeyPages } from '../web/sign-in/passkey.ts';
import { passwordPages } from '../web/sign-in/password.ts';
import { resetPages } from '../web/sign-in/reset.ts';
import { samlPages } from '../web/sign-in/saml.ts';
import { secondFactorPages } from '../web/sign-in/second-factor.ts';
import { signUpPages } from '../web/sign-in/sign-up.ts';
import { ssoPages } from '../web/sign-in/sso-callback.ts';
import { toAppPage } from '../web/sign-in/tile.ts';
import { verifyEmailPages } from '../web/sign-in/verify-email.ts';
import { socialPages } from '../web/social/pages.ts';

/** Every API route. The server, the OpenAPI document and the access test all read this list. */
export const routes: Route[] = [
  ...organizationRoutes,
  ...memberRoutes,
  ...groupRoutes,
  ...roleRoutes,
  ...permissionRoutes,
  ...invitationRoutes,
  ...joinRequestRoutes,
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
  ...socialProviderRoutes,
  ...mailTemplateRoutes,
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
  ...socialPages,
  ...codePages,
  joinPage,
  toAppPage,
  ...accountPages,
  ...invitationPages,
  customCssPage,
  ...setupLinkPages,
  ...welcomePages,
  trialPage,
  ...parts.flatMap(pagesOf),
];
