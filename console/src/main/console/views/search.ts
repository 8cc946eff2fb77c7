import { DESCRIPTION, type Entity, TITLE, firstText, title } from '../hub/entity.js';
import { type View, datasetNames } from '../page.js';
import { el } from '../ui/dom.js';
import { pager } from '../ui/pager.js';
import { entityLink, showMembers } from '../ui/values.js';
import { emptyState, heading } from '../ui/widgets.js';
import { source } from './properties.js';

const PAGE_SIZE = 20;
const SCOPE = 'Search looks at titles, labels, descriptions and any further properties that a dataset names.';

export const searchView: View = async (page) => {
  const { store } = page;
  const text = page.parameters.get('text')?.trim() ?? '';

  const hit = (id: string, parts: Entity[]) => {
    const description = parts.map((part) => firstText(part, DESCRIPTION)).find(Boolean);
    const sources = parts.map((part) => source(store.name, datasetNames(page), part));
    return el(
      'li',
      {},
      el('div', 'hit', el('h2', 'line', entityLink(store.name, id, title(...parts))), el('div', 'sources', sources)),
      el('bdi', 'line uri', id),
      el('p', 'line', description?.slice(0, 300) ?? parts.map((part) => showMembers(store.name, part, [TITLE]))),
    );
  };

  const results = await pager('Results', PAGE_SIZE, async (token) => {
    const query = { text, prefix: true, parts: true, take: PAGE_SIZE, token };
    const found = text === '' ? undefined : await store.query(query);
    const hits = [...Map.groupBy(found?.entities ?? [], ({ id }) => id)].map(([id, parts]) => hit(id, parts));
    const content =
      hits.length > 0 ? el('ol', 'hits', hits) : emptyState('search', 'Nothing found', el('p', {}, SCOPE));
    return { content, rows: hits.length, next: found?.next };
  });
  return [heading(`Search for “${text}”`), results];
};
