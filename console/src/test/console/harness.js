// The tests drive Chromium against hubs that are already running. Maven starts those; see docs/console.md.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { after, before } from 'node:test';
import { setTimeout as pause } from 'node:timers/promises';
import axe from 'axe-core';
import { chromium } from 'playwright-core';

export const EX = 'https://example.org/';
export const CONTEXT = { id: '@context', namespaces: { _: EX } };

const TIMEOUT_MILLIS = 30_000;

let browser;

before(async () => {
  browser = await chromium.launch({ executablePath: setting('CHROMIUM'), args: ['--disable-gpu', '--disable-quic'] });
});

after(() => browser.close());

export function setting(name) {
  assert.ok(process.env[name], `the environment variable ${name} is not set`);
  return process.env[name];
}

export class Hub {
  constructor(url = setting('CONSOLE_HUB'), token = undefined) {
    this.url = url;
    this.token = token;
  }

  /** A string is sent as it is, so that its numbers stay exact. */
  async send(method, path, body) {
    const response = await fetch(this.url + path, {
      method,
      headers: this.token ? { Authorization: `Bearer ${this.token}` } : {},
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
    const text = await response.text();
    assert.ok(response.ok, `${method} ${path} gave ${response.status}: ${text}`);
    return text === '' ? undefined : JSON.parse(text);
  }

  /** Creates a store with these datasets and their entities. */
  async store(datasets, name = `console-${randomUUID().slice(0, 8)}`) {
    await this.send('POST', '/stores', { name });
    const path = (dataset) => `/uda/${encodeURIComponent(name)}/datasets/${encodeURIComponent(dataset)}`;
    const home = `/stores/${encodeURIComponent(name)}`;
    const write = (dataset, entities) =>
      this.send('POST', `${path(dataset)}/entities`, typeof entities === 'string' ? entities : [CONTEXT, ...entities]);
    for (const [dataset, entities] of Object.entries(datasets)) {
      await this.send('POST', path(dataset));
      await write(dataset, entities);
    }
    return {
      name,
      path,
      write,
      home,
      dataset: (dataset, tab = 'entities') => `${home}/datasets/${encodeURIComponent(dataset)}/${tab}`,
      entity: (id) => `${home}/entity?id=${encodeURIComponent(id)}`,
    };
  }

  /** Opens the console in a new tab. The test fails on any script error, dialog, policy violation or outside request. */
  async open(t, place, options = {}) {
    const page = await browser.newPage({ viewport: { width: 1400, height: 900 }, ...options });
    page.setDefaultTimeout(TIMEOUT_MILLIS);
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('dialog', (dialog) => faults.push(`dialog: ${dialog.message()}`));
    page.on('request', (request) => request.url().startsWith(`${this.url}/`) || faults.push(request.url()));
    page.on(
      'console',
      (message) => /Content Security Policy|Trusted/.test(message.text()) && faults.push(message.text()),
    );
    t.after(async () => {
      await page.close();
      assert.deepEqual(faults, []);
    });
    await page.goto(`${this.url}/console/#${place}`);
    await page.locator('h1').waitFor();
    return page;
  }
}

/** Navigates within the console, and waits for the new page. */
export async function go(page, place) {
  const old = await page.locator('h1').elementHandle();
  await page.evaluate((hash) => (location.hash = hash), place);
  await old.waitForElementState('hidden');
}

/** Retries the assertions until they pass, and throws their last failure on timeout. */
export async function eventually(assertions) {
  const deadline = Date.now() + TIMEOUT_MILLIS;
  for (;;) {
    try {
      return await assertions();
    } catch (failure) {
      if (Date.now() > deadline) throw failure;
      await pause(50);
    }
  }
}

export async function texts(page, selector) {
  return (await page.locator(selector).allInnerTexts()).map((text) => text.replace(/\s+/g, ' ').trim());
}

/** Waits until the elements have these texts, each given as a string or a pattern. */
export function shows(page, selector, expected) {
  return eventually(async () => {
    const actual = await texts(page, selector);
    const wanted = expected.map((text, i) => (text instanceof RegExp && text.test(actual[i]) ? actual[i] : text));
    assert.deepEqual(actual, wanted);
  });
}

/** Runs axe's rules for WCAG 2.1 AA, which include contrast, in light and in dark. */
export async function assertAccessible(page) {
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axe.source);
  for (const colorScheme of ['light', 'dark']) {
    await page.emulateMedia({ colorScheme, reducedMotion: 'reduce' });
    const runOnly = colorScheme === 'light' ? ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa'] : ['color-contrast'];
    const { violations } = await page.evaluate((options) => window.axe.run(options), { runOnly, preload: false });
    const found = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
    assert.deepEqual(found, [], `${page.url()} in ${colorScheme}`);
  }
}
