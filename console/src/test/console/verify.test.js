import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Hub, assertAccessible, shows } from './harness.js';

const hub = new Hub();

test('a store is verified, differences are shown as text and repaired, and a broken report is no success', async (t) => {
  const store = await hub.store({ people: [{ id: 'ada' }, { id: 'bob' }] });
  const page = await hub.open(t, store.home);
  await page.getByRole('link', { name: 'Verify' }).click();
  const press = (name) => page.getByRole('button', { name }).click();
  await press('Verify');
  await shows(page, 'main [role=status]', ['No differences']);
  await shows(page, '.tiles dd', ['1', '2', '0', /^\d+$/]);
  await shows(page, 'main button', ['Verify']);

  // The hub is shared with other tests and must not be damaged, so reports with differences are mocked.
  const id = 'urn:<img src=x onerror=alert(1)>';
  const versions = { topic: 2, journal: 2, index: 0, views: 1 };
  const difference = { type: 'difference', pass: 1, dataset: 'people', id, places: ['index', 'views'], versions };
  const summary = (remaining) => ({ type: 'summary', consistent: remaining === 0, differences: 1, remaining });
  const reports = [
    [difference, { type: 'foreign', topic: 'millrace.journal', partition: 1, offset: 7 }, summary(1)],
    [difference, summary(0)],
    [{ type: 'progress', pass: 1, phase: 'index', records: 0 }],
  ];
  const asked = [];
  await page.route(/\/verify\?/, (route) => {
    asked.push(new URL(route.request().url()).searchParams.get('repair'));
    const lines = reports.shift().map((line) => `${JSON.stringify(line)}\n`);
    return route.fulfill({ contentType: 'application/x-ndjson', body: lines.join('') });
  });
  await press('Verify');
  await shows(page, 'main [role=status]', ['1 entity differs']);
  await shows(page, 'tbody tr', [`people ${id} index, views 2 2 none 1`, 'millrace.journal 1 7']);
  await assertAccessible(page);
  await press('Repair');
  await shows(page, 'main [role=status]', ['Repaired 1 entity']);
  await press('Verify');
  await shows(page, '[role=alert]', [/^The report ended before its summary/]);
  assert.deepEqual(asked, ['false', 'true', 'false']);
});
