import { address } from '../address.js';
import { unless } from '../hub/http.js';
import type { Store, Subscriber } from '../hub/reads.js';
import type { Page, View } from '../page.js';
import { type Child, el, refresh } from '../ui/dom.js';
import { count, duration, plural, relative } from '../ui/format.js';
import { poll } from '../ui/live.js';
import { badge, card, command, empty, heading, numeric, table } from '../ui/widgets.js';
import { curl } from './commands.js';

/** The hub stops counting a subscriber's lag here. */
const MOST_COUNTED = 10_000n;

export const subscribersView: View = async ({ store, recount }) => {
  // The merged feed needs a grant on the whole store, and a dataset may go between two requests.
  const of = (dataset: string | undefined) => unless([403, 404], store.subscribers(dataset), []);
  const all = async () => (await Promise.all([undefined, ...(await recount()).map(({ name }) => name)].map(of))).flat();
  return [
    heading('Subscribers', {
      above: el('a', { href: address.overview(store.name) }, store.name),
      below: 'Who follows this store’s feeds under a name, and how far behind they are.',
    }),
    await watch(store, all, store.url(['changes'], { subscriber: 'my-service' })),
  ];
};

export function subscribersTab({ store }: Page, dataset: string): Promise<Child> {
  return watch(store, () => store.subscribers(dataset), store.feed(dataset, { subscriber: 'my-service' }));
}

async function watch(store: Store, read: () => Promise<Subscriber[]>, example: URL): Promise<Child> {
  const content = el('div');
  const update = async () => {
    const subscribers = await read();
    refresh(content, subscribers.length > 0 ? list(store.name, subscribers) : none(example));
  };
  return [await poll(store.signal, update, 3000), content];
}

function list(store: string, subscribers: Subscriber[]): HTMLElement {
  const rows = subscribers.map(({ name, dataset, changesBehind, secondsBehind, lastSeen }) => [
    el('bdi', 'strong', name),
    dataset === undefined ? 'Merged feed' : el('a', { href: address.dataset(store, dataset, 'feed') }, dataset),
    changesBehind === 0n ? badge('good', 'Up to date') : badge('warning', 'Behind'),
    count(changesBehind) + (changesBehind >= MOST_COUNTED ? '+' : ''),
    changesBehind === 0n ? '–' : duration(secondsBehind),
    relative(lastSeen),
  ]);
  const columns = ['Subscriber', 'Feed', 'State', ...['Changes behind', 'Time behind', 'Last seen'].map(numeric)];
  return card(plural(rows.length, 'subscriber'), undefined, table('Subscribers', columns, rows));
}

function none(example: URL): HTMLElement {
  const how = el('p', {}, 'A subscriber shows here once it gives its name with a request for changes.');
  return el(
    'div',
    'card',
    empty('subscribers', 'No named subscribers', how, command(curl("-N -H 'Accept: text/event-stream'", example))),
  );
}
