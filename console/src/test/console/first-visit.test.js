import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { Hub, assertAccessible, shows } from './harness.js';

const hub = new Hub();

test('a browser at the root lands in the console', async (t) => {
  const page = await hub.open(t, '/api');
  await page.goto(hub.url);
  await page.waitForURL(/\/console\/#\/stores\/.+/);
  await page.getByRole('navigation', { name: 'Main' }).waitFor();
});

test('an empty store shows commands that load something, whatever its name', async (t) => {
  const store = await hub.store({}, `it's $HOME ${Date.now()}`);
  const page = await hub.open(t, store.home);
  await shows(page, '.empty-title', ['No datasets yet']);
  await assertAccessible(page);
  const commands = await page.locator('li:has-text("Post entities") pre').textContent();
  await promisify(execFile)('sh', ['-ec', commands], { env: { PATH: process.env.PATH } });
  await shows(page, 'tbody tr', [/^countries 1 1 /]);
});

test('the policy leaves no way to turn text into markup', async (t) => {
  const page = await hub.open(t, '/api');
  page.removeAllListeners('console');
  await assert.rejects(
    page.evaluate(() => (document.body.innerHTML = '<b>text</b>')),
    /TrustedHTML/,
  );
});

test('the first stop of the keyboard skips the navigation, and a phone needs no sideways scrolling', async (t) => {
  const store = await hub.store({
    items: [{ id: 'x'.repeat(200), props: { long: 'y'.repeat(500) }, refs: { to: 'z' } }],
  });
  const page = await hub.open(t, store.dataset('items'), { viewport: { width: 380, height: 700 } });
  await page.keyboard.press('Tab');
  await shows(page, ':focus', ['Skip to content']);
  await page.keyboard.press('Enter');
  await page.keyboard.press('Tab');
  await shows(page, 'main :focus', [store.name]);

  const width = () => page.evaluate(() => document.documentElement.scrollWidth);
  assert.equal(await width(), 380);
  await page.locator('tbody a').first().press('Enter');
  await page.locator('.graph').waitFor();
  assert.equal(await width(), 380);
});
