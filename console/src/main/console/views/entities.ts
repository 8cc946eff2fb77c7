import { properties } from '../hub/compare.js';
import { type Entity, items } from '../hub/entity.js';
import type { Page } from '../page.js';
import { type Child, el } from '../ui/dom.js';
import { plural } from '../ui/format.js';
import { pager } from '../ui/pager.js';
import { entityLink, propertyName, showItems } from '../ui/values.js';
import { commandBlock, emptyState, table } from '../ui/widgets.js';
import { importCommand } from './commands.js';

const PAGE_SIZE = 25;
const MAX_COLUMNS = 24;

export function entitiesTab({ store }: Page, dataset: string): Promise<Child> {
  return pager('Entities', PAGE_SIZE, async (token) => {
    const { entities, next } = await store.entities(dataset, PAGE_SIZE, token);
    const all = properties(entities);
    const hidden = all.length - MAX_COLUMNS;
    const content =
      entities.length === 0
        ? emptyState('dataset', 'No entities here', commandBlock(importCommand(store.name, dataset)))
        : [
            entityTable(store.name, dataset, entities, mostUsedProperties(all, entities)),
            hidden > 0 &&
              el(
                'p',
                'padded muted',
                `The entities’ own pages show ${plural(hidden, 'more property', 'more properties')}.`,
              ),
          ];
    return { content, rows: entities.length, next };
  });
}

function mostUsedProperties(all: string[], entities: Entity[]): string[] {
  const uses = (property: string) => entities.filter(({ members }) => members.has(property)).length;
  const kept = all.toSorted((a, b) => uses(b) - uses(a)).slice(0, MAX_COLUMNS);
  return all.filter((property) => kept.includes(property));
}

function entityTable(store: string, dataset: string, entities: Entity[], shown: string[]): HTMLElement {
  const columns = shown.map((property) => ({
    name: propertyName(property),
    numeric: entities.every(({ members }) => (members.get(property)?.kind ?? 'number') === 'number'),
  }));
  const rows = entities.map(({ id, members }) => [
    el('span', 'line strong', entityLink(store, id, undefined, dataset)),
    ...shown.map((property) => {
      const value = members.get(property);
      return value && el('span', 'line', showItems(store, items(value), 'line'));
    }),
  ]);
  return table('Entities', ['Id', ...columns], rows);
}
