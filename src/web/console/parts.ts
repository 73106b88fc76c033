import { createKey, rotateKey } from '../../model/api-keys/changes.ts';
import { KEY_SCOPES } from '../../model/api-keys/rights.ts';
import { NewManagementKey } from '../../model/api-keys/schemas.ts';
import { conflictParts } from '../dashboard/conflicts.ts';
import { keyParts } from '../dashboard/keys.ts';
import type { Part } from '../dashboard/screen.ts';
import { agentParts } from './agents.ts';
import { clientParts } from './clients.ts';
import { eventParts } from './events.ts';
import { accountGate, organizationGate } from './gates.ts';
import { governanceParts } from './governance.ts';
import { inspector } from './inspector.ts';
import { mailTemplateParts } from './mail-templates.ts';
import { about, organizationParts } from './organization.ts';
import { organizationAccessParts } from './organization-access.ts';
import { organizationMemberParts } from './organization-members.ts';
import { organizationListParts } from './organizations.ts';
import { overview } from './overview.ts';
import { protectOwner } from './owners.ts';
import { permissionParts } from './permissions.ts';
import { roleParts } from './roles.ts';
import { settingsParts } from './settings.ts';
import { socialProviderParts } from './social-providers.ts';
import { tierParts } from './tiers.ts';
import { userParts } from './users.ts';
import { webhookParts } from './webhooks.ts';

export const consoleParts: Part[] = [
  overview,
  ...organizationListParts,
  ...organizationParts,
  ...organizationMemberParts,
  ...organizationAccessParts,
  ...conflictParts(organizationGate, {
    rights: { read: 'issuers.organizations:read', write: 'issuers.organizations:write' },
    decider: 'operator',
    about: (input) => ({ ...about(input), writes: input.work.may('issuers.organizations:write') }),
    guard: (work, { user_id }, decide) => protectOwner(work, user_id).then(decide),
  }),
  ...governanceParts,
  ...userParts,
  ...clientParts,
  ...agentParts,
  inspector,
  ...eventParts,
  ...webhookParts,
  ...keyParts(accountGate, {
    messages: 'managementKeys',
    rights: { read: 'api-keys:read', write: 'api-keys:write' },
    scopes: NewManagementKey.properties.scopes,
    onOffer: () => KEY_SCOPES.map((scope) => [scope]),
    issue: createKey,
    reissue: rotateKey,
  }),
  ...tierParts,
  ...roleParts,
  ...permissionParts,
  ...socialProviderParts,
  ...mailTemplateParts,
  ...settingsParts,
];
