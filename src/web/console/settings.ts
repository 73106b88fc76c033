import Type from 'typebox';
import { Name, Shape } from '../../http/schema.ts';
import { updateIssuer } from '../../model/issuers/changes.ts';
import { rotateSigningKeys, signingKeyStates } from '../../model/issuers/key-rotation.ts';
import { getIssuer, presentIssuer, settingsOf } from '../../model/issuers/model.ts';
import { settings } from '../../model/issuers/schemas.ts';
import { generateSigningKeys } from '../../model/issuers/signing-keys.ts';
import { type Part, partsBehind } from '../dashboard/screen.ts';
import { BrandingForm, brandingData, previewing } from './branding.ts';
import { type ConsoleWork, consoleGate, SAVED } from './gates.ts';

const { screen, action } = partsBehind(consoleGate);

// Read afresh: the request's own copy comes from a cache.
const target = (work: ConsoleWork, _params?: unknown, lock = false) => getIssuer(work, work.issuer.id, lock);

const general = screen('/settings', {
  right: 'issuers:read',
  view: 'web/console/settings',
  load: async ({ work }) => ({ issuer: presentIssuer(work, await target(work)), may: work.may }),
});

const branding = screen('/settings/branding', {
  right: 'issuers:read',
  view: 'web/console/settings-branding',
  async load({ visit, work }) {
    const issuer = await target(work);
    return { ...brandingData(visit, issuer), branding: settingsOf(issuer).branding, may: work.may };
  },
});

const signingKeys = screen('/settings/signing-keys', {
  right: 'issuers:read',
  view: 'web/console/signing-keys',
  load: async ({ work }) => ({ keys: await signingKeyStates(work), may: work.may }),
});

const ROTATIONS = [
  {
    path: 'rotate',
    immediate: false,
    submit: 'Rotate keys',
    text: 'New keys are published now and start signing in an hour. Tokens that are out stay valid.',
  },
  {
    path: 'replace',
    immediate: true,
    submit: 'Replace keys now',
    text: 'For a key that has leaked. Every other key is withdrawn, so APIs refuse all tokens that are out.',
  },
];

export const settingsParts: Part[] = [
  general,
  branding,
  signingKeys,
  action('/settings', {
    right: 'issuers:write',
    on: general,
    form: Shape({ name: Name, settings: Type.Object(settings) }),
    target,
    handle: ({ work, target, form }) => updateIssuer(work, target, form).then(() => SAVED),
  }),
  action('/settings/branding', {
    right: 'issuers:write',
    on: branding,
    form: BrandingForm,
    target,
    handle: ({ visit, work, target, form: { intent, ...changes } }) =>
      intent === 'preview'
        ? previewing(visit, target, changes)
        : updateIssuer(work, target, { settings: { branding: changes } }).then(() => SAVED),
  }),
  ...ROTATIONS.map(({ path, immediate, ...question }) =>
    action(`/settings/signing-keys/${path}`, {
      right: 'issuers:write',
      on: signingKeys,
      target,
      ask: () => ({ ...question, title: `${question.submit}?` }),
      prepare: generateSigningKeys,
      handle: ({ work, prepared }) =>
        rotateSigningKeys(work, prepared, immediate).then(() => ({ done: 'New keys are published.' })),
    }),
  ),
];
