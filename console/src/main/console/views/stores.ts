import { address } from '../address.js';
import { withFallback } from '../hub/http.js';
import { type DatasetCounts, StoreReader, storeNames } from '../hub/reads.js';
import type { View } from '../page.js';
import { el, refresh } from '../ui/dom.js';
import { count, plural, relativeTime } from '../ui/format.js';
import { poll } from '../ui/live.js';
import { card, heading, numeric, table } from '../ui/widgets.js';

export const storesView: View = async ({ store: { signal } }) => {
  const content = el('div');
  const row = async (name: string) => {
    const datasets = await withFallback([404], new StoreReader(name, signal).datasets(), []);
    return [
      el('a', { href: address.overview(name), class: 'strong' }, name),
      count(datasets.length),
      count(total(datasets, 'entities')),
      count(total(datasets, 'changes')),
      relativeTime(lastChange(datasets)),
    ];
  };
  const update = async () => {
    const rows = await Promise.all((await storeNames(signal)).map(row));
    const columns = ['Store', ...['Datasets', 'Entities', 'Changes', 'Last change'].map(numeric)];
    refresh(content, card(plural(rows.length, 'store'), undefined, table('Stores', columns, rows)));
  };
  const below = 'A store is a group of datasets whose entities merge by their URIs.';
  return [heading('Stores', { below }), await poll(signal, update, 5000), content];
};

export function total(datasets: DatasetCounts[], figure: 'entities' | 'changes'): bigint {
  return datasets.reduce((sum, dataset) => sum + dataset[figure], 0n);
}

function lastChange(datasets: DatasetCounts[]): Date | undefined {
  return datasets.flatMap((dataset) => dataset.lastChange ?? []).sort((a, b) => b.getTime() - a.getTime())[0];
}
