import { address } from '../address.js';
import { activityOf } from '../hub/activity.js';
import type { DatasetCounts } from '../hub/reads.js';
import type { View } from '../page.js';
import { chart } from '../ui/chart.js';
import { type Child, el, refresh } from '../ui/dom.js';
import { count, rate, relativeTime } from '../ui/format.js';
import { poll } from '../ui/live.js';
import { badge, card, heading, numeric, colourClass, table, tiles } from '../ui/widgets.js';
import { largeClusters } from './clusters.js';
import { total } from './stores.js';
import { welcome } from './welcome.js';

export const overviewView: View = async ({ store, recount }) => {
  const content = el('div', 'stack');
  const notice = await poll(store.signal, async () => {
    const datasets = await recount();
    refresh(content, datasets.length === 0 ? welcome(store.name) : figures(store.name, datasets));
  });
  return [
    heading(store.name, { above: el('a', { href: address.stores }, 'Stores') }),
    notice,
    content,
    largeClusters(store),
  ];
};

function figures(store: string, datasets: DatasetCounts[]): Child {
  const activity = activityOf(store);
  const names = datasets.map(({ name }) => name);
  const rows = datasets.map(({ name, entities, changes, lastChange }) => [
    el('a', { href: address.dataset(store, name), class: `strong dotted ${colourClass(names, name)}` }, name),
    count(entities),
    count(changes),
    el(
      'a',
      { href: address.dataset(store, name, 'feed'), class: 'quiet', title: 'Open the feed' },
      relativeTime(lastChange),
    ),
  ]);
  return [
    tiles([
      ['Datasets', count(datasets.length)],
      ['Entities', count(total(datasets, 'entities'))],
      ['Changes', count(total(datasets, 'changes'))],
      ['Changes a second', rate(activity.rate())],
    ]),
    card('Changes a second', badge('good', 'Live'), chart(activity, names)),
    card(
      'Datasets',
      undefined,
      table('Datasets', ['Dataset', ...['Entities', 'Changes', 'Last change'].map(numeric)], rows),
    ),
  ];
}
