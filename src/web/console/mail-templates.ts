import Type from 'typebox';
import { ApiError } from '../../http/errors.ts';
import { Choice, Shape } from '../../http/schema.ts';
import { LETTER_KINDS } from '../../model/mail/kinds.ts';
import { asSubject } from '../../model/mail/letter.ts';
import {
  getTemplate,
  MailContent,
  renderSample,
  resetTemplate,
  saveTemplate,
  templatesOf,
} from '../../model/mail/templates.ts';
import { brandOf } from '../../model/organizations/brand.ts';
import { queueMail } from '../../platform/mail.ts';
import { TooMuchMail } from '../../platform/mail-bounds.ts';
import { LOCALES } from '../../platform/messages.ts';
import { type Part, partsBehind } from '../dashboard/screen.ts';
import { consoleGate, SAVED } from './gates.ts';

const { screen, action } = partsBehind(consoleGate);

const [read, right] = ['issuers.mail-templates:read', 'issuers.mail-templates:write'] as const;

const list = screen('/mail-templates', {
  right: read,
  view: 'web/console/mail-templates',
  load: async ({ work }) => ({
    kinds: LETTER_KINDS,
    locales: LOCALES,
    stored: await templatesOf(work).select('kind', 'locale'),
  }),
});

const one = screen('/mail-templates/{kind}/{locale}', {
  right: read,
  view: 'web/console/mail-template',
  async load({ visit, work, params }) {
    const template = await getTemplate(work, params);
    Object.assign(visit, { previewsMail: true, previewed: brandOf(work.issuer) });
    // One that was saved can have come to lack something, such as the code once those are turned on.
    const sample = await renderSample(work, template, template).catch((error) =>
      error instanceof ApiError ? { problem: error.message } : Promise.reject(error),
    );
    return { template, sample, locales: LOCALES, may: work.may };
  },
});

export const mailTemplateParts: Part[] = [
  list,
  one,
  action('/mail-templates/{kind}/{locale}', {
    right,
    on: one,
    form: Shape({ ...MailContent.properties, intent: Type.Optional(Choice(['preview', 'test', 'save'])) }),
    target: getTemplate,
    async handle({ work, target, form: { intent = 'save', ...content } }) {
      if (intent === 'save') return saveTemplate(work, target, content).then(() => SAVED);
      const sample = await renderSample(work, target, content);
      if (intent === 'preview') return { redraw: { sample, unsaved: true } };
      const to = work.caller.signIn.email;
      const envelope = {
        issuerId: work.issuer.id,
        kind: 'test mail' as const,
        sender: `user ${work.caller.userId}`,
        to,
      };
      await queueMail(work, envelope, async () => ({ ...sample, subject: asSubject(sample.subject) })).catch(
        (error) => {
          throw error instanceof TooMuchMail
            ? new ApiError('rate_limited', 'That is enough test mail for now. Try again later.')
            : error;
        },
      );
      return { redraw: { sample, unsaved: true, sentTo: to } };
    },
  }),
  action('/mail-templates/{kind}/{locale}/reset', {
    right,
    on: one,
    target: getTemplate,
    ask: () => ({
      title: 'Go back to Muster’s wording?',
      text: 'Your template for this mail and language is deleted.',
      submit: 'Reset',
    }),
    handle: ({ work, target }) => resetTemplate(work, target).then(() => ({ done: 'Muster’s own wording is in use.' })),
  }),
];
