import type { RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pushJob } from '../api/signals/push.ts';
import { listen } from '../http/listen.ts';
import { isNumericHost } from '../model/factors/passkeys.ts';
import { keyRotationJob } from '../model/issuers/key-rotation.ts';
import { samlUpkeepJob } from '../model/saml/upkeep.ts';
import { logoutJob, othersLogoutJob } from '../model/sessions/back-channel.ts';
import { deliveryJob } from '../model/webhooks/deliver.ts';
import { startJob } from '../platform/jobs.ts';
import { mailJob } from '../platform/mail.ts';
import { openPlatform, type Platform } from '../platform/platform.ts';
import { type Environment, readSettings } from '../platform/settings.ts';
import { drainable } from './drain.ts';
import { sweeperJob } from './sweeper.ts';

const JOBS = [mailJob, logoutJob, othersLogoutJob, deliveryJob, pushJob, sweeperJob, keyRotationJob, samlUpkeepJob];

export interface RunningServer {
  platform: Platform;
  port: number;
  /** Finishes the requests under way, then lets go of everything. */
  stop(): Promise<void>;
}

/** The port is taken first, so that a clash is told at once. Requests wait until `prepare` is done. */
export async function startServer(
  environment: Environment,
  prepare?: (platform: Platform) => Promise<void>,
): Promise<RunningServer> {
  const server = await listen(readSettings(environment), 'PORT');
  const drain = drainable(server);
  const { port } = server.address() as AddressInfo;
  const early: Parameters<RequestListener>[] = [];
  server.on('request', (...request) => early.push(request));
  let closePlatform = async (): Promise<void> => {};
  try {
    const { platform, close } = await openPlatform(readSettings({ ...environment, PORT: String(port) }), true);
    closePlatform = close;
    warnOfSurprises(platform, environment);
    await prepare?.(platform);
    const metrics = platform.settings.metrics && (await (await import('./metrics.ts')).startMetrics(platform));
    // Loaded only now: on Node 20 the protocol library warns as it loads, and a setup error should stand alone.
    const handle = (await import('./app.ts')).createApp(platform, metrics?.observe).callback();
    server.removeAllListeners('request').on('request', handle);
    for (const request of early) handle(...request);
    const jobs = JOBS.map((job) => startJob(platform, job(platform)));
    const stop = async (): Promise<void> => {
      platform.wakeups.stop();
      await drain();
      metrics?.stop();
      await Promise.all(jobs.map((stopJob) => stopJob()));
      await close();
    };
    return { platform, port, stop };
  } catch (error) {
    server.close().closeAllConnections();
    await closePlatform();
    throw error;
  }
}

function warnOfSurprises({ log, settings }: Platform, { HTTPS_PROXY, https_proxy }: Environment): void {
  if (isNumericHost(settings.url))
    log.warn('Passkeys are off, because MUSTER_URL has an IP address. Give it a host name, such as localhost');
  if ((HTTPS_PROXY || https_proxy) && !settings.outboundProxy)
    log.warn('HTTPS_PROXY is not used. To send Muster’s own calls through a proxy, set MUSTER_OUTBOUND_PROXY');
}
