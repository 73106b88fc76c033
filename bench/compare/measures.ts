import { clientCredentials, refreshes, type Scenario, signIns, userinfo } from '../load/scenarios.ts';
import type { Measured } from './measure.ts';

export const SERVER_NAMES = { muster: 'Muster', keycloak: 'Keycloak', stock: 'Stock, in memory' };
export type Server = keyof typeof SERVER_NAMES;
export type Results = Partial<Record<Server, Measured>>;

/** The goals are ratios of Muster's figure to Keycloak's. */
interface Measure {
  label: string;
  must?: number;
  aim?: number;
  lowerIsBetter?: boolean;
}

export const SCENARIOS: Record<string, Measure & { scenario: Scenario }> = {
  refresh: { label: 'Refreshes a second', scenario: refreshes('RS256'), must: 2, aim: 3 },
  'client-credentials': { label: 'Client credentials a second', scenario: clientCredentials('RS256'), must: 2, aim: 3 },
  userinfo: { label: 'Userinfo a second', scenario: userinfo, must: 1, aim: 2 },
  'refresh-es256': { label: 'Refreshes a second, ES256', scenario: refreshes('ES256') },
  'client-credentials-es256': { label: 'Client credentials a second, ES256', scenario: clientCredentials('ES256') },
  'sign-in': { label: 'Password sign-ins a second', scenario: signIns },
};

export interface Comparison extends Measure {
  values: Partial<Record<Server, number>>;
  toKeycloak: number;
  toStock: number;
}

/** One row for each thing that was measured. A ratio is NaN when one of its servers did not run. */
export function comparisons(results: Results): Comparison[] {
  const compare = (measure: Measure, read: (measured: Measured) => number | undefined): Comparison[] => {
    const entries = Object.entries(results).map(([server, measured]) => [server, read(measured)] as const);
    const values: Comparison['values'] = Object.fromEntries(entries.filter(([, value]) => value !== undefined));
    const { muster = Number.NaN, keycloak = Number.NaN, stock = Number.NaN } = values;
    const row = { ...measure, values, toKeycloak: muster / keycloak, toStock: muster / stock };
    return Object.keys(values).length > 0 ? [row] : [];
  };
  const memory = { label: 'Resident memory after load, MB', must: 0.5, aim: 0.25, lowerIsBetter: true };
  const start = { label: 'Start to ready, seconds', must: 0.2, aim: 0.1, lowerIsBetter: true };
  return [
    ...Object.entries(SCENARIOS).flatMap(([name, measure]) =>
      compare(measure, ({ scenarios }) => scenarios[name]?.median),
    ),
    ...compare(memory, ({ residentMb }) => residentMb),
    ...compare(start, ({ startSeconds }) => startSeconds.median),
  ];
}
