import Type, { type Static, type TArray, type TSchema } from 'typebox';
import type { Params } from '../../http/route.ts';
import { Name, Shape } from '../../http/schema.ts';
import { deleteKey } from '../../model/api-keys/changes.ts';
import type { ApiKey } from '../../model/api-keys/model.ts';
import { getKey, type KeyWork, keysOf } from '../../model/api-keys/model.ts';
import type { KeyFields } from '../../model/api-keys/schemas.ts';
import { holding } from '../../platform/any-case.ts';
import { DAY, now } from '../../platform/clock.ts';
import type { Translate } from '../../platform/messages.ts';
import { filterOf, listing } from './listing.ts';
import { fillPath, type Gate, type Option, type Outcome, type Part, partsBehind } from './screen.ts';

interface Issued {
  id: string;
  secret: string;
}

/** What tells an organization's keys from the account's management keys. */
interface KeyKind<Scoped, Right> {
  /** The prefix of its own messages. */
  messages: string;
  rights: { read: Right; write: Right };
  scopes: TArray<TSchema>;
  onOffer(work: Scoped, t: Translate): Promise<Option[]> | Option[];
  issue(work: Scoped, fields: KeyFields): Promise<Issued>;
  reissue(work: Scoped, key: ApiKey): Promise<Issued>;
}

const Days = Type.Optional(Type.Integer({ minimum: 1, maximum: 3650 }));

function revealing({ id, secret }: Issued, t: Translate): Pick<Extract<Outcome, { done: string }>, 'done' | 'reveal'> {
  return {
    done: t('keys.ready'),
    reveal: [
      { label: t('keys.id'), value: id },
      { label: t('keys.secret'), value: secret },
    ],
  };
}

export function keyParts<Scoped extends KeyWork, Right extends string>(
  gate: Gate<Scoped, Right>,
  { messages, rights, scopes, onOffer, issue, reissue }: KeyKind<Scoped, Right>,
): Part[] {
  const { screen, action } = partsBehind(gate);
  const target = (work: Scoped, { key_id = '' }: Params, lock: boolean) => getKey(work, { key_id }, lock);
  const list = screen('/keys', {
    right: rights.read,
    view: 'web/dashboard/keys',
    async load({ visit, work }) {
      const keys = keysOf(work).whereRaw(...holding('name', filterOf(visit, 'q')));
      return { messages, keys: await listing(visit, keys, 'id'), now: now() };
    },
  });
  const blank = screen('/keys/new', {
    right: rights.write,
    view: 'web/dashboard/new-key',
    load: async ({ work, t }) => ({ messages, scopes: await onOffer(work, t) }),
  });
  const NewKey = Shape({ name: Name, scopes, days: Days });
  return [
    list,
    blank,
    action('/keys', {
      right: rights.write,
      on: blank,
      form: NewKey,
      async handle({ work, params, form, t }) {
        const { name, days } = form as Static<typeof NewKey>;
        const key = await issue(work, {
          name,
          scopes: form.scopes as string[],
          expires_at: days && now() + days * DAY,
        });
        return { ...revealing(key, t), next: fillPath(list.path, params) };
      },
    }),
    action('/keys/{key_id}/rotate', {
      right: rights.write,
      on: list,
      target,
      ask: ({ target: { name }, t }) => ({
        title: t('keys.rotate.title', { name }),
        text: t('keys.rotate.text'),
        submit: t('keys.rotate'),
      }),
      handle: async ({ work, target, t }) => revealing(await reissue(work, target), t),
    }),
    action('/keys/{key_id}/delete', {
      right: rights.write,
      on: list,
      target,
      ask: ({ target: { name }, t }) => ({
        title: t('ui.delete.title', { name }),
        text: t('keys.delete.text'),
        submit: t('ui.delete'),
      }),
      handle: ({ work, target, t }) =>
        deleteKey(work, target).then(() => ({ done: t('ui.deleted', { name: target.name }) })),
    }),
  ];
}
