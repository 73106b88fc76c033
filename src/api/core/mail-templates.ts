import { PageOf } from '../../http/paging.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { One } from '../../http/schema.ts';
import {
  getTemplate,
  MailContent,
  MailTemplate,
  presentTemplate,
  resetTemplate,
  saveTemplate,
  templatesOf,
} from '../../model/mail/templates.ts';
import { issuerDoor } from './issuer-door.ts';

const route = routesBehind(issuerDoor, 'Mail templates');

export const mailTemplateRoutes: Route[] = [
  route('GET', '/mail-templates', {
    name: 'listMailTemplates',
    summary: 'List the templates that replace Muster’s own wording, all on one page',
    right: 'issuers.mail-templates:read',
    response: PageOf(MailTemplate),
    async handle({ work }) {
      const stored = await templatesOf(work).orderBy(['kind', 'locale']);
      return {
        data: stored.map((each) => presentTemplate(work, each.kind, each.locale, each)),
        has_more: false,
        next_cursor: null,
      };
    },
  }),
  route('GET', '/mail-templates/{kind}/{locale}', {
    name: 'getMailTemplate',
    summary: 'Read a mail’s template: yours, or else Muster’s own to start from',
    right: 'issuers.mail-templates:read',
    response: One(MailTemplate),
    target: getTemplate,
    handle: ({ target }) => ({ data: target }),
  }),
  route('PUT', '/mail-templates/{kind}/{locale}', {
    name: 'putMailTemplate',
    summary: 'Replace a mail’s wording in one language',
    right: 'issuers.mail-templates:write',
    body: MailContent,
    response: One(MailTemplate),
    target: getTemplate,
    handle: async ({ work, target, body }) => ({ data: await saveTemplate(work, target, body) }),
  }),
  route('DELETE', '/mail-templates/{kind}/{locale}', {
    name: 'deleteMailTemplate',
    summary: 'Go back to Muster’s own wording',
    right: 'issuers.mail-templates:write',
    target: getTemplate,
    handle: ({ work, target }) => resetTemplate(work, target),
  }),
];
