import Type from 'typebox';
import { Scope, Scopes } from '../../http/schema.ts';
import { sortedSet } from '../../platform/json.ts';

export const MAX_OVERRIDES = 100;

export type Overrides = Record<string, boolean>;

export const Entitlements = Scopes({ description: 'Keys of your own choosing, for what a plan includes.' });

export const Overrides = Type.Unsafe<Overrides>({ type: 'object', additionalProperties: { type: 'boolean' } });

export const OverrideChanges = Type.Unsafe<Record<string, boolean | null>>({
  type: 'object',
  propertyNames: Scope,
  additionalProperties: { type: ['boolean', 'null'] },
  maxProperties: MAX_OVERRIDES,
  description:
    'True gives an entitlement and false takes it, whatever the tier has. An update merges, and null removes a key.',
});

/** SQL for the entitlements of the tier of organization `o`. */
export const TIER_ENTITLEMENTS = `(SELECT entitlements FROM tiers WHERE issuer_id = o.issuer_id AND id = o.tier_id)`;

export function entitlementsFrom(tier: string[] | null | undefined, overrides: Overrides): string[] {
  return sortedSet([...(tier ?? []), ...Object.keys(overrides)]).filter((key) => overrides[key] !== false);
}
