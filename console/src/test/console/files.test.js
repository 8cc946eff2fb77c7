import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { test } from 'node:test';
import { Hub, assertAccessible, go, shows } from './harness.js';

const hub = new Hub();

function drop(page, name, text) {
  return page.evaluate(
    ([fileName, content]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([content], fileName));
      document.querySelector('.drop-zone').dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
    },
    [name, text],
  );
}

test('a dropped table is mapped with a live preview, imported, and later replaced', async (t) => {
  const store = await hub.store({});
  const page = await hub.open(t, `${store.home}/import`);
  await drop(page, 'towns.csv', 'Code;Name;People;Land\na;<b>Aby</b>;1.200,5;NO\nb;Beby;7;SE\nTotal;;1.207,5;\n');
  await shows(page, '.problem', [/no column 'id'/]);
  await shows(page, '.mapping th bdi', ['code', 'name', 'people', 'land']);

  await page.getByLabel('Id', { exact: true }).fill('https://example.org/town/{code}');
  await shows(page, '.problem', [/--skip-lines 4/]);
  await page.getByLabel('More options').fill('--skip-lines 4');
  await page.getByRole('combobox', { name: 'Title' }).selectOption('name');
  await page.getByLabel('Type of people').selectOption('number');
  await page.getByLabel('Type of land').selectOption('ref');
  await page.getByLabel('Target of land').fill('https://example.org/land/{}');
  await page.locator('a[title="https://example.org/land/NO"]').waitFor();
  await shows(page, 'table[aria-label="First entities"] tbody tr', [
    'https://example.org/town/a <b>Aby</b> a NO <b>Aby</b> 1200.5',
    /town\/b/,
  ]);
  await shows(page, '.tiles > *', ['New 2', 'Changed 0', 'Unchanged 0', 'Deleted 0']);
  await assertAccessible(page);
  assert.deepEqual(await hub.send('GET', `${store.home}/datasets`), []);

  await page.getByRole('button', { name: 'Import 2 entities' }).click();
  await shows(page, '.import-controls .badge', ['Imported 2 entities']);

  await drop(page, 'towns.csv', 'Code;Name;People;Land\nb;Beby;8;SE\nc;Ceby;9;SE\n');
  await page.getByRole('switch').check();
  await shows(page, '.tiles > *', ['New 1', 'Changed 1', 'Unchanged 0', 'Deleted 1']);
  await page.getByLabel('But no more than').fill('20%');
  await shows(page, '.import-notes', [/would be refused/]);
  await page.getByLabel('But no more than').fill('50%');
  await page.getByRole('button', { name: 'Import 2 entities and delete 1' }).click();
  await page.getByRole('link', { name: 'Open the dataset' }).click();
  await shows(page, 'tbody tr', [/^b Beby/, /^c Ceby/]);
});

test('a dataset is created, configured, exported, imported unchanged and deleted', async (t) => {
  const store = await hub.store({});
  const page = await hub.open(t, `${store.home}/new`);
  await page.getByLabel('Name').fill('draft');
  await assertAccessible(page);
  await page.getByRole('button', { name: 'Create' }).click();
  await shows(page, 'h1', ['draft']);
  await store.write('draft', [{ id: 'a', props: { unitPrice: 5 }, refs: { in: 'b' } }]);

  await go(page, store.dataset('draft', 'settings'));
  await page.getByLabel('Name', { exact: true }).fill('prices');
  await page.getByLabel('Searched properties').fill('https://example.org/label');
  await page.getByLabel('Deletion limit').fill('10%');
  await page.getByRole('button', { name: 'Save' }).click();
  await shows(page, 'h1', ['prices']);
  const { search, maxDeleted } = await hub.send('GET', `${store.home}/datasets/prices`);
  assert.deepEqual([search, maxDeleted], [['https://example.org/label'], '10%']);

  await go(page, store.dataset('prices', 'export'));
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: 'Download' }).click(),
  ]);
  assert.equal(download.suggestedFilename(), 'prices.xlsx');
  await page.getByRole('link', { name: 'Import a file' }).click();
  const buffer = await readFile(await download.path());
  await page.getByLabel('Choose a file').setInputFiles({ name: 'copy.xlsx', mimeType: 'text/plain', buffer });
  await shows(page, '.tiles > *', ['New 0', 'Changed 0', 'Unchanged 1', 'Deleted 0']);

  await go(page, store.dataset('prices', 'settings'));
  await page.getByRole('button', { name: 'Delete this dataset' }).click();
  await shows(page, '.problem', [/nothing was deleted/]);
  await assertAccessible(page);
  await page.getByLabel('Type its name').fill('prices');
  await page.getByRole('button', { name: 'Delete this dataset' }).click();
  await shows(page, '.empty-title', ['No datasets yet']);
});
