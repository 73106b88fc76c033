import { moveClock } from '../../src/platform/clock.ts';
import { closeChromium } from './chromium.ts';
import { stopSharedServers } from './muster.ts';
import { stopReceivers } from './receiver.ts';

export const mochaHooks = {
  afterAll: [closeChromium, stopReceivers, stopSharedServers, () => void moveClock(-moveClock(0))],
};
