import { type DatasetTab, address } from '../address.js';
import { text } from '../hub/json.js';
import type { Page, View } from '../page.js';
import { type Child, el, refresh } from '../ui/dom.js';
import { plural, relativeTime } from '../ui/format.js';
import { poll } from '../ui/live.js';
import { heading } from '../ui/widgets.js';
import { exportTab, settingsTab } from './dataset-settings.js';
import { entitiesTab } from './entities.js';
import { feedTab } from './feed.js';
import { subscribersTab } from './subscribers.js';

const TABS: { tab: DatasetTab; label: string; load: (page: Page, dataset: string) => Promise<Child> }[] = [
  { tab: 'entities', label: 'Entities', load: entitiesTab },
  { tab: 'feed', label: 'Feed', load: feedTab },
  { tab: 'subscribers', label: 'Subscribers', load: subscribersTab },
  { tab: 'export', label: 'Export', load: exportTab },
  { tab: 'settings', label: 'Settings', load: settingsTab },
];

export function datasetView(name: string, wanted = 'entities'): View | undefined {
  const chosen = TABS.find(({ tab }) => tab === wanted);
  if (chosen === undefined) return undefined;
  return async (page) => {
    const { store } = page;
    const settings = await store.settings(name);
    const facts = el('ul', 'facts');
    const update = async () => {
      const counts = (await page.recount()).find((dataset) => dataset.name === name);
      if (counts === undefined) throw new Error('this dataset is no longer there');
      const all = [
        plural(counts.entities, 'entity', 'entities'),
        plural(counts.changes, 'change'),
        counts.lastChange && ['changed ', relativeTime(counts.lastChange)],
        settings.history === false && 'keeps no history',
        ['topic ', el('code', {}, text(settings.topic))],
      ];
      refresh(
        facts,
        all.map((fact) => fact && el('li', {}, fact)),
      );
    };
    const [notice, content] = await Promise.all([poll(store.signal, update), chosen.load(page, name)]);
    const tabs = TABS.map(({ tab, label }) =>
      el(
        'a',
        { href: address.dataset(store.name, name, tab), 'data-key': tab, 'aria-current': tab === wanted && 'page' },
        label,
      ),
    );
    return [
      heading(name, {
        above: el('a', { href: address.overview(store.name) }, store.name),
        below: facts,
        aside: el('a', { class: 'button', href: address.importFile(store.name, name) }, 'Import a file'),
      }),
      el('nav', { class: 'tabs', 'aria-label': 'Dataset' }, tabs),
      notice,
      content,
    ];
  };
}
