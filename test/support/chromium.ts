import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { chromiumPath } from './needs.ts';

const axe = readFileSync(new URL(import.meta.resolve('axe-core/axe.min.js')), 'utf8');

// Chromium takes only the last such list, so this also names what Playwright's own keeps off the network.
const UNWANTED_FEATURES = [
  ...['WebUIOmniboxPopup', 'WebUIOmniboxAimPopup', 'WebUIOmniboxFullPopup', 'InitialWebUI', 'WebUIReloadButton'],
  ...['PreloadTopChromeWebUI', 'SpareRendererForSitePerProcess', 'RenderDocument', 'PaintHolding', 'LensOverlay'],
  ...['AimEnabled', 'AutofillServerCommunication', 'HttpsFirstBalancedModeAutoEnable', 'HttpsUpgrades', 'MediaRouter'],
  ...['NetworkTimeServiceQuerying', 'OptimizationHints', 'PreconnectToSearch', 'Translate'],
  ...['AvoidUnnecessaryBeforeUnloadCheckSync', 'DestroyProfileOnBrowserClose', 'SkipListAccountsWithoutGaiaCookies'],
];
// Drawing a window that nobody sees, and optimizing scripts that run once, took nearly half of Chromium's time.
const FLAGS = [
  ...['--disable-quic', '--disable-gpu', '--disable-software-rasterizer', '--js-flags=--no-opt,--no-maglev'],
  `--disable-features=${UNWANTED_FEATURES}`,
];

let browser;

export async function newPage(options = {}) {
  const { chromium } = await import('playwright-core');
  browser ??= await chromium.launch({ executablePath: chromiumPath, args: FLAGS });
  const page = await (await browser.newContext({ viewport: { width: 1100, height: 760 }, ...options })).newPage();
  page.setDefaultTimeout(15_000);
  page.violations = [];
  page.on(
    'console',
    (message) => /Content Security Policy/.test(message.text()) && page.violations.push(message.text()),
  );
  return page;
}

export const press = (page, name) => page.getByRole('button', { name, exact: true }).click();

/** Unlike a click, a key does not wait for the page that it leads to, which would interrupt the next `goto`. */
export const pressEnter = (page) => Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')]);

/** Has the page take over the sign-in that a browser without JavaScript holds at this address. */
export async function takeCookies(page, { jar }, url) {
  const cookies = (await jar.getCookies(url)).map(({ key, value, domain, path }) => ({
    name: key,
    value,
    domain,
    path,
  }));
  await page.context().clearCookies();
  await page.context().addCookies(cookies);
}

export async function closeChromium() {
  await browser?.close();
}

async function photograph(page, name) {
  for (const colorScheme of ['light', 'dark']) {
    await page.emulateMedia({ colorScheme });
    await page.screenshot({
      path: join(process.env.SCREENSHOTS, `${name}-${colorScheme}.png`),
      fullPage: true,
      caret: 'initial',
    });
  }
}

/**
 * Checks the page as it stands, wide and light, then narrow and dark: axe-core, the CSP, and no sideways scrolling.
 * With SCREENSHOTS set to a folder, it also saves the page at each width, light and dark.
 */
export async function inspect(page, name) {
  page.devtools ??= await page.context().newCDPSession(page);
  await page.devtools.send('Runtime.evaluate', { expression: `${axe};0` });
  const before = page.viewportSize();
  for (const [look, colorScheme, viewport] of [
    ['wide', 'light', before],
    ['narrow', 'dark', { width: 375, height: 720 }],
  ]) {
    await page.setViewportSize(viewport);
    if (process.env.SCREENSHOTS) await photograph(page, `${name}-${look}`);
    await page.emulateMedia({ colorScheme });

    const found = await page.evaluate(async () => {
      const { violations } = await globalThis.axe.run({ preload: false, resultTypes: ['violations'] });
      return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
    });
    expect(found, `${name}, ${look}: ${found}`).to.deep.equal([]);
    expect(await page.evaluate('document.documentElement.scrollWidth'), `${name}'s width`).to.be.at.most(
      viewport.width,
    );
  }
  await page.setViewportSize(before);
  await page.emulateMedia({ colorScheme: 'light' });
  expect(page.violations, `${name}'s CSP`).to.deep.equal([]);
}
