import type { Target } from '../load/target.ts';
import type { Service } from '../support/service.ts';

export interface Setting {
  logFolder: string;
  musterNodeFlags: string[];
}

/** A server whose schema is in place, ready to be started. */
export interface Installed {
  service: Service;
  version: string;
  /** Called once, while it runs, to give it what the load needs. */
  populate(): Promise<Target>;
}

/** Thrown when a server is not on this machine, so that the run goes on without it. */
export class Absent extends Error {}
