import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CONTEXT, EX, Hub, assertAccessible, go, shows, texts } from './harness.js';

const hub = new Hub();

function countries() {
  return hub.store({
    atlas: [
      { id: 'CZ', props: { 'wod:title': 'Czechia', capital: 'Prague' }, refs: { borders: ['AT', 'XX'] } },
      { id: 'AT', props: { 'wod:title': 'Austria' } },
      { id: 'brno', props: { 'wod:title': 'Brno' }, refs: { country: 'm203' } },
    ],
    airline: [{ id: 'CZ', props: { 'wod:title': 'Czech Republic', capital: ['Prague'] } }],
    census: [{ id: 'm203', props: { millions: 10.9 }, refs: { 'wod:sameas': 'CZ' } }],
  });
}

test('the merged view names the source of each value and marks only real conflicts', async (t) => {
  const store = await countries();
  const page = await hub.open(t, store.entity(`${EX}CZ`));
  const own = [
    'title Conflict Czechia atlas Czech Republic airline',
    'borders ATXX atlas',
    'capital Prague atlas airline',
  ];
  await shows(page, '.property', [...own, 'millions 10.9 census', 'sameas CZ census']);
  await assertAccessible(page);

  await page.getByRole('switch', { name: 'Follow sameAs' }).press('Space');
  await shows(page, '.property', own);
  await shows(page, '.incoming .node', ['m203 sameas']);
  await page.keyboard.press('Space');
  await shows(page, '.cluster .node', ['Czechia atlas, airline', 'm203 census']);
});

test('the graph shows links in both directions and the cluster, and is walked by keyboard', async (t) => {
  const store = await countries();
  const page = await hub.open(t, store.entity(`${EX}CZ`));
  await shows(page, '.incoming .node', ['Brno country']);
  await shows(page, '.outgoing .node', ['Austria borders', 'XX borders']);
  await shows(page, '.node.unknown', ['XX borders']);
  assert.equal(await page.locator('.graph path').count(), 4);

  await page.locator('.cluster .node').last().focus();
  await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await shows(page, 'h1', ['Austria']);
  await page.locator('.incoming .node').press('Enter');
  await shows(page, 'h1', ['Czechia']);
  await page.locator('.node.unknown').press('Enter');
  await shows(page, '.empty-title', ['Nothing is known about it']);
  await shows(page, '.incoming .node', ['Czechia borders']);
});

test('a crowd of links comes a few at a time', async (t) => {
  const towns = Array.from({ length: 15 }, (_, i) => ({ id: `town-${i}`, refs: { country: 'CZ' } }));
  const store = await hub.store({ towns });
  const page = await hub.open(t, store.entity(`${EX}CZ`));
  assert.equal(await page.locator('.incoming .node').count(), 6);
  await page.getByRole('button', { name: 'Show more links' }).click();
  await shows(page, '.incoming .node bdi', towns.map(({ id }) => id).sort());
});

test('versions show their differences, and outlive the entity', async (t) => {
  const version = (props) => ({ id: 'CZ', props });
  const store = await hub.store({ other: [], atlas: [version({ name: 'Bohemia', tags: ['a', 'b'], same: 1 })] });
  await store.write('atlas', [
    version({ name: 'Czechia', tags: ['a', 'c'], same: 1 }),
    version({ name: 'Czechia', tags: ['c', 'a'], same: 1 }),
    version({ name: 'Czechia', same: 1 }),
    { id: 'CZ', deleted: true },
    version({ name: 'Again' }),
    { id: 'CZ', deleted: true },
  ]);
  const page = await hub.open(t, store.entity(`${EX}CZ`));
  await page.getByRole('button', { name: 'Show older versions' }).click();
  await shows(page, '.versions h3', [/7 ?Deleted/, /6 ?Restored/, /5 ?Deleted/, /4$/, /3$/, /2$/, /1 ?Created/]);
  const changes = async (number) => {
    const item = `.versions > li:nth-last-child(${number})`;
    return { removed: await texts(page, `${item} del`), added: await texts(page, `${item} ins`) };
  };
  assert.deepEqual(await changes(2), { removed: ['Bohemia', 'b'], added: ['Czechia', 'c'] });
  assert.deepEqual(await changes(3), { removed: ['[a, c]'], added: ['[c, a]'] });
  assert.deepEqual(await changes(4), { removed: ['c, a'], added: [] });
  await assertAccessible(page);

  await page.getByLabel('In dataset').selectOption('other');
  await page.getByText('This dataset has never held this URI.').waitFor();
});

test('numbers keep every digit, wherever they are shown or compared', async (t) => {
  const entity = (big) =>
    `[${JSON.stringify(CONTEXT)}, {"id": "n", "props": {"big": ${big}, "fine": 0.10000000000000000000010,
      "nested": {"props": {"low": -9223372036854775808}}}}]`;
  const store = await hub.store({ one: entity('9007199254740992'), two: entity('9007199254740992') });
  await store.write('one', entity('9007199254740993'));
  const exact = ['9007199254740993', '0.10000000000000000000010', '-9223372036854775808'];
  const page = await hub.open(t, store.dataset('one'));
  await shows(page, '.number', exact);
  await go(page, store.dataset('one', 'feed'));
  await shows(page, '.feed li:first-child .number', exact);
  await go(page, store.entity(`${EX}n`));
  await shows(page, '.conflict', ['big Conflict 9007199254740993 one 9007199254740992 two']);
  await shows(page, '.versions > li:first-child .number', ['9007199254740992', '9007199254740993']);
});

test('languages, datatypes and mixed lists are shown as they were written', async (t) => {
  const props = {
    label: [
      { value: 'Praha', language: 'cs' },
      { value: 'Prague', language: 'en' },
    ],
    mixed: ['<text>', { ref: 'CZ' }, 7],
    size: { value: '496', datatype: 'squareKilometres' },
  };
  const store = await hub.store({ towns: [{ id: 'prague', exact: { props } }] });
  const page = await hub.open(t, store.entity(`${EX}prague`));
  await shows(page, '.value', ['Prahacs', 'Pragueen', '<text>', 'CZ', '7', '496squareKilometres']);
  await shows(page, '.value .datatype', ['cs', 'en', 'squareKilometres']);
  await shows(page, '.value a', ['CZ']);
});

test('markup and script URIs in the data are only ever text', async (t) => {
  const markup = '<img src=x onerror=alert(1)>';
  const script = 'javascript://%0Aalert(1)';
  const name = `<b onclick=alert(1)>'"&`;
  const hostile = {
    id: script,
    props: {
      'wod:title': `Trap ${markup}`,
      'wod:description': '</p><script>alert(1)</script>',
      [`${EX}%3Cimg%20src=x%3E`]: markup,
      child: { props: { url: 'javascript:alert(1)' } },
      json: { ['__proto__']: markup },
    },
    refs: { link: 'js:alert(2)' },
  };
  const context = { id: '@context', namespaces: { _: EX, js: 'javascript:' } };
  const store = await hub.store({ [name]: JSON.stringify([context, hostile]) }, `${name}${Date.now()}`);
  await hub.send('GET', `${store.path(name)}/changes?subscriber=${encodeURIComponent(markup)}`);

  const page = await hub.open(t, '/stores');
  const assertInert = async (...shown) => {
    for (const text of shown) await page.locator('main').getByText(text).first().waitFor();
    assert.equal(await page.locator('main :is(img, script, b, [onerror], [onclick])').count(), 0);
    const links = await page.locator('a').evaluateAll((all) => all.map((link) => link.getAttribute('href')));
    assert.deepEqual(
      links.filter((href) => !href.startsWith('#/')),
      [],
    );
  };
  await assertInert(name);
  for (const [place, ...shown] of [
    [store.home, name],
    [store.dataset(name), markup, '<img src=x>', '</p><script>alert(1)</script>'],
    [store.dataset(name, 'feed'), markup],
    [`${store.home}/subscribers`, markup],
    [`${store.home}/search?text=${encodeURIComponent(`trap ${markup}`)}`, markup, script],
    [store.entity(script), markup, script, 'javascript:alert(1)', `{"__proto__":"${markup}"}`],
  ]) {
    await go(page, place);
    await assertInert(...shown);
  }
  assert.equal(await page.locator('.values a').count(), 1, 'text in angle brackets is no reference');
  await page.locator('.outgoing .node').click();
  await shows(page, '.identity', ['javascript:alert(2)']);
  await shows(page, '.incoming .node bdi', [`Trap ${markup}`]);
  await assertInert();
});
