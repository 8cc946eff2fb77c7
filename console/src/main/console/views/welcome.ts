import { url } from '../hub/http.js';
import { el } from '../ui/dom.js';
import { shellQuote } from '../ui/format.js';
import { commandBlock, emptyState } from '../ui/widgets.js';
import { curl, importCommand } from './commands.js';

const ENTITIES = '[{"id": "https://example.org/country/CZ", "props": {"wod:title": "Czechia"}}]';

/** The page of a store without datasets, with commands that load some data. */
export function welcome(store: string): HTMLElement {
  const dataset = [...(store === 'default' ? [] : ['uda', store]), 'datasets', 'countries'];
  const way = (title: string, explanation: string, text: string) =>
    el('li', {}, el('h2', {}, title), el('p', 'muted', explanation), commandBlock(text));
  return el(
    'div',
    'card welcome',
    emptyState('stores', 'No datasets yet', el('p', {}, 'Load something, and it shows here at once.')),
    el(
      'ul',
      {},
      way(
        'Import a file',
        'CSV, Excel, JSON or RDF. The dataset is created for you.',
        importCommand(store, 'countries'),
      ),
      way(
        'Post entities',
        'Create a dataset, then write to it from any HTTP client.',
        `${curl('-X POST', url(dataset))}\n${curl('-X POST', url([...dataset, 'entities']))} \\\n  -d ${shellQuote(ENTITIES)}`,
      ),
      store === 'default' &&
        way('Try the sample', 'Start the hub again with three small datasets that overlap.', './millrace serve --demo'),
    ),
  );
}
