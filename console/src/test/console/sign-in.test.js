import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Hub, assertAccessible, go, setting, shows } from './harness.js';

const HUB = setting('CONSOLE_SECURED_HUB');
const SECRET = setting('CONSOLE_ADMIN_SECRET');

const issued = await fetch(`${HUB}/security/token`, {
  method: 'POST',
  body: new URLSearchParams({ grant_type: 'client_credentials', client_id: 'admin', client_secret: SECRET }),
});
const hub = new Hub(HUB, (await issued.json()).access_token);

async function signIn(page, client, secret) {
  await page.getByLabel('Client id').fill(client);
  await page.getByLabel('Secret').fill(secret);
  await page.keyboard.press('Enter');
}

test('a wrong secret is refused, the right one opens the hub, and signing out closes it', async (t) => {
  const page = await hub.open(t, '/stores/default');
  await shows(page, 'h1', ['Sign in']);
  await signIn(page, 'admin', 'wrong');
  await shows(page, '[role=alert]', [/client|secret/i]);
  await assertAccessible(page);

  await signIn(page, 'admin', SECRET);
  await shows(page, '.empty-title', ['No datasets yet']);
  await page.reload();
  await shows(page, '.account', ['admin']);
  const kept = await page.evaluate(() => JSON.stringify([{ ...localStorage }, { ...sessionStorage }, location.href]));
  assert.ok(!kept.includes(SECRET), kept);

  await page.getByRole('button', { name: 'Sign out' }).click();
  await shows(page, 'h1', ['Sign in']);
  assert.equal(await page.evaluate(() => sessionStorage.length), 0);
});

test('a client sees what it is granted, and comes back to its page after its session ends', async (t) => {
  const store = await hub.store({ public: [{ id: 'first' }], private: [{ id: 'hidden' }] });
  const client = store.name;
  await hub.send('POST', '/security/clients', { ClientID: client, Secret: 'the first long secret' });
  await hub.send('POST', `/security/clients/${client}/acl`, [
    { Resource: `${store.home}/datasets/public`, Action: 'read' },
  ]);
  const page = await hub.open(t, '/');
  await signIn(page, client, 'the first long secret');
  await shows(page, 'tbody tr', [/^public 1 1 /]);
  await go(page, `${store.home}/subscribers`);
  await shows(page, '.empty-title', ['No named subscribers']);
  await go(page, `${store.home}/jobs`);
  await shows(page, 'h1', ['Not allowed']);

  await go(page, store.dataset('public', 'feed'));
  await store.write('public', [{ id: 'second' }]);
  await shows(page, '.feed a', ['second', 'first']);
  await hub.send('POST', '/security/clients', { ClientID: client, Secret: 'the second long secret' });
  await shows(page, '[role=alert]', [/session has ended/]);
  await signIn(page, client, 'the second long secret');
  await shows(page, '.feed a', ['second', 'first']);
});

test('a bearer token can be pasted in', async (t) => {
  const page = await hub.open(t, '/stores');
  await page.getByText('Use a token from another issuer').click();
  await page.getByLabel('Bearer token').fill('not.a.token');
  await page.keyboard.press('Enter');
  await shows(page, '[role=alert]', [/token/]);
  await page.getByLabel('Bearer token').fill(`Bearer ${hub.token}`);
  await page.keyboard.press('Enter');
  await shows(page, 'h1', ['Stores']);
});
