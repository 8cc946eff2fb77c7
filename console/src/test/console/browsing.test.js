import assert from 'node:assert/strict';
import { test } from 'node:test';
import { EX, Hub, assertAccessible, eventually, go, shows, texts } from './harness.js';

const hub = new Hub();

function numbered(count, title = 'Item') {
  return Array.from({ length: count }, (_, i) => ({
    id: `item-${String(i + 1).padStart(3, '0')}`,
    props: { 'wod:title': `${title} ${i + 1}` },
  }));
}

test('counts and the chart follow writes without a reload', async (t) => {
  const store = await hub.store({ people: numbered(3), places: [] });
  const page = await hub.open(t, store.home);
  await shows(page, 'tbody tr', [/^people 3 3 /, 'places 0 0 never']);
  await store.write('places', numbered(1200));
  await store.write('people', [{ id: 'item-001', deleted: true }]);
  await shows(page, 'tbody tr', [/^people 2 4 /, /^places 1,200 1,200 /]);
  await page.getByRole('img', { name: '1,201 changes in the last two minutes' }).waitFor();
  await shows(page, '.chart-legend span', ['people', 'places']);
  await assertAccessible(page);

  await go(page, '/stores');
  await shows(page, `tr:has-text("${store.name}")`, [/ 2 1,202 1,204 /]);
});

test('a lost connection is shown, and the page recovers', async (t) => {
  const store = await hub.store({ people: numbered(1) });
  const page = await hub.open(t, store.home);
  await page.context().setOffline(true);
  await shows(page, '[role=alert]', ['The hub cannot be reached. Trying again…']);
  await store.write('people', numbered(2));
  await page.context().setOffline(false);
  await shows(page, 'tbody tr', [/^people 2 2 /]);
  await shows(page, '[role=alert]', []);
});

test('the table pages by keyboard, and Back returns to the same page', async (t) => {
  const store = await hub.store({ items: numbered(53) });
  const page = await hub.open(t, store.dataset('items'));
  await page.getByRole('button', { name: 'Next' }).focus();
  await page.keyboard.press('Enter');
  await shows(page, 'footer [role=status]', ['Entities 26 to 50']);
  await page.keyboard.press('Enter');
  const lastPage = ['item-051 Item 51', 'item-052 Item 52', 'item-053 Item 53'];
  await shows(page, 'tbody tr', lastPage);
  await shows(page, ':focus[aria-disabled]', ['Next']);
  await assertAccessible(page);

  await page.getByRole('link', { name: 'item-052' }).press('Enter');
  await shows(page, 'h1:focus', ['Item 52']);
  await page.goBack();
  await shows(page, 'tbody tr', lastPage);
  await page.getByRole('button', { name: 'Previous' }).press('Enter');
  await shows(page, 'footer [role=status]', ['Entities 26 to 50']);
});

test('the feed shows changes as they come, can be paused, stays bounded and ends with its dataset', async (t) => {
  const store = await hub.store({ items: numbered(2) });
  const page = await hub.open(t, store.dataset('items', 'feed'));
  await store.write('items', [{ id: 'item-001', deleted: true }]);
  await shows(page, '.feed li', [/item-001 Deleted$/, /Item 2$/, /Item 1$/]);
  await assertAccessible(page);

  await page.getByRole('button', { name: 'Pause' }).press('Enter');
  await store.write('items', numbered(500, 'New'));
  await page.getByText('501 new changes').waitFor();
  assert.equal(await page.locator('.feed li').count(), 3);
  await page.keyboard.press('Enter');
  await shows(
    page,
    '.feed li a',
    Array.from({ length: 100 }, (_, i) => `New ${500 - i}`),
  );

  await hub.send('DELETE', store.path('items'));
  await shows(page, '.card [role=status]', ['Ended']);
});

test('search is reached with a slash, pages its results and looks a URI up', async (t) => {
  const town = { id: 'zurich', props: { 'wod:title': 'Zürich', 'wod:description': 'On a lake' } };
  const store = await hub.store({ towns: [town], items: numbered(21) });
  const page = await hub.open(t, store.home);
  const search = async (text) => {
    await page.keyboard.press('/');
    await page.keyboard.type(`${text}\n`);
  };
  await search('zuri');
  await shows(page, '.hits li', [`Zürich towns ${EX}zurich On a lake`]);
  await assertAccessible(page);
  await search('item');
  await page.getByRole('button', { name: 'Next' }).click();
  await shows(page, 'footer [role=status]', ['Results 21 to 21']);
  await search('nowhere');
  await shows(page, '.empty-title', ['Nothing found']);
  await search(`${EX}zurich`);
  await shows(page, 'h1', ['Zürich']);
});

test('subscribers are listed with their lag', async (t) => {
  const store = await hub.store({ items: numbered(7) });
  await hub.send('GET', `${store.path('items')}/changes?subscriber=behind&limit=1`);
  await hub.send('GET', `${store.path('items')}/changes?subscriber=current&start=now`);
  await hub.send('GET', `${store.home}/changes?subscriber=whole&take=1`);
  const page = await hub.open(t, `${store.home}/subscribers`);
  const ofItems = [/^behind items Behind 7 \d+ m?s /, /^current items Up to date 0 – /];
  await shows(page, 'tbody tr', [/^whole Merged feed Behind 7 /, ...ofItems]);
  await assertAccessible(page);
  await go(page, store.dataset('items', 'subscribers'));
  await shows(page, 'tbody tr', ofItems);
});

test('jobs show their state and their errors, and are run and paused', async (t) => {
  const store = await hub.store({ items: numbered(7), copy: [] });
  const page = await hub.open(t, `${store.home}/jobs`);
  await shows(page, '.empty-title', ['No jobs yet']);
  const add = (id, source) =>
    hub.send('POST', `/uda/${store.name}/jobs`, {
      id,
      source: { Type: 'DatasetSource', Name: source },
      sink: { Type: 'DatasetSink', Name: 'copy' },
      triggers: [{ triggerType: 'cron', jobType: 'incremental', schedule: '@every 24h' }],
    });
  await add('broken', '<img src=x>');
  await add('good', 'items');
  await shows(page, '.job .badge', ['Not run yet', 'Not run yet']);

  await page.getByRole('button', { name: 'Run now broken' }).click();
  await page.getByRole('button', { name: 'Run now good' }).click();
  await shows(page, '.job .badge', [/^Failed/, 'Succeeded']);
  await shows(page, '.job-error', [/<img src=x>/]);
  await shows(page, '[aria-label=good] dd', [/^items /, /^copy /, /next in 2[34] h$/, / 7 entities in /]);
  await assertAccessible(page);

  await page.getByRole('button', { name: 'Pause broken' }).press('Enter');
  await shows(page, '.job .badge', ['Paused', 'Succeeded']);
  await shows(page, ':focus', ['Resume']);
  assert.equal((await hub.send('GET', `/uda/${store.name}/jobs/broken`)).paused, true);
});

test('the overview shows a large sameAs cluster with its most linked URI', async (t) => {
  const store = await hub.store({ items: [] });
  const refs = { 'owl:sameAs': 'urn:unknown' };
  await hub.send(
    'POST',
    `/uda/${store.name}/datasets/items/entities`,
    Array.from({ length: 120 }, (_, n) => ({ id: `urn:m${n}`, refs })),
  );
  const page = await hub.open(t, store.home);
  await shows(page, '.notice tbody tr', ['urn:unknown 120 121 Merged']);
  await assertAccessible(page);
});

test('the quotas page shows the default and each client’s own limits', async (t) => {
  await hub.send('PUT', '/security/clients/reports/quota', { requestsPerSecond: 1500, streams: 0 });
  const page = await hub.open(t, '/quotas');
  await shows(page, 'tbody tr', ['Default No limit No limit No limit', 'reports 1,500 Default No limit']);
  await assertAccessible(page);
});

test('the reference explains every operation of the OpenAPI document, and filters them', async (t) => {
  const { paths } = await hub.send('GET', '/openapi.json');
  const operations = Object.entries(paths).flatMap(([path, item]) =>
    Object.keys(item)
      .filter((method) => item[method].responses)
      .map((method) => `${method.replace('x-', '').toUpperCase()} ${path}`),
  );
  const page = await hub.open(t, '/api');
  const listed = (await texts(page, '.operation summary')).map((text) => text.split(' ').slice(0, 2).join(' '));
  assert.deepEqual(listed.sort(), operations.sort());
  await page.locator('.operation').evaluateAll((all) => all.forEach((details) => (details.open = true)));
  await eventually(async () => assert.equal(await page.locator('table[aria-label=Responses]').count(), listed.length));

  await page.getByLabel('Filter the operations').fill('post /datasets/{dataset} universal create');
  await page.locator('summary').press('Enter');
  await shows(page, 'table[aria-label="Request body"] pre', [/partitions\?: integer = 1 /]);
  await assertAccessible(page);
});

test('the theme follows the system until it is switched, and the choice is kept', async (t) => {
  const page = await hub.open(t, '/api', { colorScheme: 'dark' });
  const isDark = () => page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)) < 128);
  assert.equal(await isDark(), true);
  await page.getByRole('button', { name: 'Switch between light and dark' }).press('Enter');
  assert.equal(await isDark(), false);
  await page.reload();
  assert.equal(await isDark(), false);
});

test('an address that leads nowhere says why', async (t) => {
  const store = await hub.store({});
  const page = await hub.open(t, '/stores/no-such-store');
  await shows(page, '[role=alert]', [/no-such-store/]);
  await go(page, store.dataset('no-such-dataset'));
  await shows(page, '[role=alert]', [/no-such-dataset/]);
  await go(page, '/%zz');
  await shows(page, '[role=alert]', ['The console has no such page.']);
});
