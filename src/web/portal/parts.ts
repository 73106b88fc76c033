import { issueKey, reissueKey } from '../../api/callers/delegated-keys.ts';
import { keepingAnAdmin, scopesOnOffer } from '../../api/callers/delegation.ts';
import { Scopes } from '../../http/schema.ts';
import { conflictParts } from '../dashboard/conflicts.ts';
import { keyParts } from '../dashboard/keys.ts';
import type { Part } from '../dashboard/screen.ts';
import { auditParts } from './audit.ts';
import { memberGate, setupGate } from './gates.ts';
import { groupMappingParts } from './group-mappings.ts';
import { groupParts } from './groups.ts';
import { invitationParts } from './invitations.ts';
import { joinRequestParts } from './join-requests.ts';
import { memberParts } from './members.ts';
import { permissionOptions } from './options.ts';
import { organizationParts } from './organizations.ts';
import { roleParts } from './roles.ts';
import { scimParts } from './scim.ts';
import { settingsParts } from './settings.ts';
import { ssoParts } from './sso.ts';

export const portalParts: Part[] = [
  ...organizationParts,
  ...memberParts,
  ...invitationParts,
  ...joinRequestParts,
  ...groupParts,
  ...roleParts,
  ...groupMappingParts,
  ...ssoParts(memberGate),
  ...ssoParts(setupGate),
  ...scimParts,
  ...conflictParts(memberGate, {
    rights: { read: 'head', write: 'head' },
    decider: 'organization',
    about: () => ({ writes: true }),
    guard: (work, _conflict, decide) => keepingAnAdmin(work, decide),
  }),
  ...keyParts(memberGate, {
    messages: 'keys',
    rights: { read: 'admin', write: 'admin' },
    scopes: Scopes(),
    onOffer: (work, t) => permissionOptions(work, scopesOnOffer(work), t),
    issue: issueKey,
    reissue: reissueKey,
  }),
  ...auditParts,
  ...settingsParts,
];
