import Type from 'typebox';
import type { Params } from '../../http/route.ts';
import { Shape } from '../../http/schema.ts';
import { findMember } from '../../model/memberships/model.ts';
import { type OrganizationWork, requireOpen } from '../../model/organizations/model.ts';
import { updateOrganization } from '../../model/organizations/update.ts';
import {
  type ConflictView,
  conflictsOf,
  DECISIONS,
  type Decision,
  getConflict,
  presentConflict,
} from '../../model/sso/conflicts.ts';
import { type Decider, destinationOf, resolveConflict, whyNot } from '../../model/sso/decisions.ts';
import { listing } from './listing.ts';
import type { Input, Part, Question } from './screen.ts';
import { type Gate, partsBehind } from './screen.ts';

interface Setting<Scoped, Right> {
  rights: { read: Right; write: Right };
  decider: Decider;
  /** What else the screen needs. `writes` is whether the visitor may decide. */
  about(input: Input<Scoped>): { writes: boolean };
  /** Runs a decision within the rules that only this dashboard has. */
  guard(work: Scoped, conflict: ConflictView, decide: () => Promise<unknown>): Promise<unknown>;
}

/** Addresses that may have changed hands, for an organization's owner and for an operator alike. */
export function conflictParts<Scoped extends OrganizationWork, Right extends string>(
  gate: Gate<Scoped, Right>,
  { rights, decider, about, guard }: Setting<Scoped, Right>,
): Part[] {
  const { screen, action } = partsBehind(gate);
  const list = screen('/conflicts', {
    right: rights.read,
    view: 'web/dashboard/conflicts',
    async load(input) {
      const { visit, work } = input;
      const { rows, ...cursors } = await listing(visit, conflictsOf(work), 'id');
      const described: object[] = [];
      for (const row of rows) {
        const allowed: Decision[] = [];
        for (const each of DECISIONS) if (!(await whyNot(work, row.user_id, each, decider))) allowed.push(each);
        described.push({ ...presentConflict(row), allowed });
      }
      const trusting = work.organization.sso.on_new_subject === 'same_person';
      return { ...about(input), conflicts: { rows: described, ...cursors }, trusting };
    },
  });
  const deciding = (decision: Decision): Part =>
    action(`/conflicts/{conflict_id}/${decision}`, {
      right: rights.write,
      on: list,
      target: (work, { conflict_id = '' }: Params) => getConflict(work, { conflict_id }),
      ask: (input) => question(input, input.target, decision),
      async handle({ work, target, t }) {
        await guard(work, target, () => resolveConflict(work, target, decision, decider));
        return { done: t(`conflicts.${decision}.done`, { email: target.email }) };
      },
    });
  return [
    list,
    ...DECISIONS.map(deciding),
    action('/conflicts/rule', {
      right: rights.write,
      on: list,
      form: Shape({ same_person: Type.Boolean() }),
      async handle({ work, form, t }) {
        requireOpen(work.organization);
        await updateOrganization(work, { sso: { on_new_subject: form.same_person ? 'same_person' : 'hold' } });
        return { done: t('ui.saved') };
      },
    }),
  ];
}

async function question(
  { work, t }: Input<OrganizationWork>,
  conflict: ConflictView,
  decision: Decision,
): Promise<Question> {
  const { email, name, identifier, previous_identifier } = conflict;
  const destination = decision === 'new_person' && (await destinationOf(work, conflict));
  const holder = (await findMember(work, conflict.user_id))?.name;
  const described = (...parts: (string | null | undefined)[]): string => parts.filter(Boolean).join(' · ') || '–';
  return {
    title: t(`conflicts.${decision}.title`, { email }),
    text: destination ? t('conflicts.new_person.moves', { destination }) : t(`conflicts.${decision}.text`),
    facts: [
      [t('conflicts.before'), described(holder, previous_identifier)],
      [t('conflicts.now'), described(name, identifier)],
    ],
    submit: t(`conflicts.${decision}.submit`),
  };
}
