import { address } from '../address.js';
import { withFallback } from '../hub/http.js';
import type { StoreReader, Subscriber } from '../hub/reads.js';
import type { Page, View } from '../page.js';
import { type Child, el, refresh } from '../ui/dom.js';
import { count, duration, plural, relativeTime } from '../ui/format.js';
import { poll } from '../ui/live.js';
import { badge, card, commandBlock, emptyState, heading, numeric, table } from '../ui/widgets.js';
import { curl } from './commands.js';

/** The hub counts a subscriber's lag up to this number. */
const MAX_COUNTED_LAG = 10_000n;

export const subscribersView: View = async ({ store, recount }) => {
  // The merged feed needs a grant on the whole store, and a dataset may be deleted between two requests.
  const of = (dataset: string | undefined) => withFallback([403, 404], store.subscribers(dataset), []);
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

async function watch(store: StoreReader, read: () => Promise<Subscriber[]>, example: URL): Promise<Child> {
  const content = el('div');
  const update = async () => {
    const subscribers = await read();
    refresh(content, subscribers.length > 0 ? list(store.name, subscribers) : noSubscribers(example));
  };
  return [await poll(store.signal, update, 3000), content];
}

function list(store: string, subscribers: Subscriber[]): HTMLElement {
  const rows = subscribers.map(({ name, client, dataset, changesBehind, secondsBehind, lastSeen }) => [
    [el('bdi', 'strong', name), client !== '' && [' of ', el('bdi', {}, client)]],
    dataset === undefined ? 'Merged feed' : el('a', { href: address.dataset(store, dataset, 'feed') }, dataset),
    changesBehind === 0n ? badge('good', 'Up to date') : badge('warning', 'Behind'),
    count(changesBehind) + (changesBehind >= MAX_COUNTED_LAG ? '+' : ''),
    changesBehind === 0n ? '–' : duration(secondsBehind),
    relativeTime(lastSeen),
  ]);
  const columns = ['Subscriber', 'Feed', 'State', ...['Changes behind', 'Time behind', 'Last seen'].map(numeric)];
  return card(plural(rows.length, 'subscriber'), undefined, table('Subscribers', columns, rows));
}

function noSubscribers(example: URL): HTMLElement {
  const hint = el('p', {}, 'A subscriber shows here once it gives its name with a request for changes.');
  return el(
    'div',
    'card',
    emptyState(
      'subscribers',
      'No named subscribers',
      hint,
      commandBlock(curl("-N -H 'Accept: text/event-stream'", example)),
    ),
  );
}
