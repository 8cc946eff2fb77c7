import { type Difference, differences } from '../hub/compare.js';
import { type Entity, localName } from '../hub/entity.js';
import type { StoreReader } from '../hub/reads.js';
import { type Child, el, fill } from '../ui/dom.js';
import { absoluteTime } from '../ui/format.js';
import { loader } from '../ui/live.js';
import { propertyName, showItems } from '../ui/values.js';
import { badge, button, card } from '../ui/widgets.js';

const INITIAL_VERSIONS = 5;

/** Identifies one history: a URI in a dataset. */
interface HistorySource {
  dataset: string;
  id: string;
}

/** The versions of one part at a time. Datasets without a part are offered too, since one may have deleted it. */
export async function versionsCard(
  store: StoreReader,
  datasets: string[],
  id: string,
  parts: Entity[],
  preferred: string | undefined,
): Promise<HTMLElement> {
  const holding = parts.map((part) => ({ dataset: part.dataset ?? '', id: part.id }));
  const others = datasets
    .filter((dataset) => !holding.some((source) => source.dataset === dataset && source.id === id))
    .map((dataset) => ({ dataset, id }));
  const all = [...holding, ...others];
  const first =
    all.find((source) => source.dataset === preferred && source.id === id) ??
    holding[0] ??
    (await findSourceWithHistory(store, others));
  if (first === undefined)
    return card('Versions', undefined, el('p', 'padded muted', 'No dataset has ever held this URI.'));

  const content = el('div');
  const load = loader(content);
  const versions = async (source: HistorySource, limit: number): Promise<Child> => {
    // Load one extra version, to compare the oldest shown with.
    const entities = await store.history(source.dataset, source.id, limit + 1);
    if (entities.length === 0) return el('p', 'padded muted', 'This dataset has never held this URI.');
    const more = entities.length > limit;
    const expand = () => {
      load(() => versions(source, limit * 4));
    };
    return [
      el(
        'ol',
        'versions',
        entities.slice(0, limit).map((version, index) => showVersion(store.name, version, entities[index + 1])),
      ),
      (more || limit > INITIAL_VERSIONS) &&
        el('footer', {}, button('Show older versions', expand, { disabled: !more })),
    ];
  };

  const option = (source: HistorySource) =>
    el(
      'option',
      { selected: source === first },
      source.id === id ? source.dataset : `${source.dataset}, as ${localName(source.id)}`,
    );
  const change = () => {
    load(() => versions(all[picker.selectedIndex] ?? first, INITIAL_VERSIONS));
  };
  const group = (label: string, sources: HistorySource[]) =>
    sources.length > 0 && el('optgroup', { label }, sources.map(option));
  const picker = el('select', { change }, group('Holding it now', holding), group('Other datasets', others));
  fill(content, await versions(first, INITIAL_VERSIONS));
  return card('Versions', el('label', 'picker', 'In dataset', picker), content);
}

async function findSourceWithHistory(store: StoreReader, sources: HistorySource[]): Promise<HistorySource | undefined> {
  const histories = await Promise.all(sources.map(({ dataset, id }) => store.history(dataset, id, 1)));
  return sources[histories.findIndex((versions) => versions.length > 0)];
}

function showVersion(store: string, version: Entity, previous: Entity | undefined): HTMLElement {
  const changes = differences(previous, version);
  const row = ({ property, removed, added }: Difference) => [
    el('dt', {}, propertyName(property)),
    el(
      'dd',
      {},
      removed.length > 0 && el('del', {}, showItems(store, removed, 'full')),
      added.length > 0 && el('ins', {}, showItems(store, added, 'full')),
    ),
  ];
  return el(
    'li',
    {},
    el(
      'div',
      {},
      el('h3', {}, `Version ${version.version ?? ''}`, kind(version, previous)),
      el('p', 'muted', absoluteTime(version.recorded)),
    ),
    changes.length > 0
      ? el('dl', 'differences', changes.map(row))
      : el('p', 'muted', 'No difference in the values shown.'),
  );
}

function kind(version: Entity, previous: Entity | undefined): Child {
  if (version.deleted) return badge('bad', 'Deleted');
  if (previous) return previous.deleted && badge('good', 'Restored');
  return version.version === '1' ? badge('good', 'Created') : badge('plain', 'Oldest kept');
}
