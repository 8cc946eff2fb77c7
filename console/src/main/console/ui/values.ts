import { address } from '../address.js';
import { type Entity, type Value, byProperty, isBlank, items, localName } from '../hub/entity.js';
import { type Child, el } from './dom.js';
import { expandableList } from './widgets.js';

/** How much of a value is shown: all of it, or what fits on one line of a table. */
export type DisplayMode = 'full' | 'line';

const MAX_LINE_CHARACTERS = 120;
const MAX_LINE_ITEMS = 5;

/** Whatever its scheme, a URI from the data only ever links to its page in the console. */
export function entityLink(store: string, id: string, label = localName(id), dataset?: string): HTMLElement {
  return el('a', { href: address.entity(store, id, { dataset }), title: id }, el('bdi', {}, label));
}

export function propertyName(property: string): HTMLElement {
  return el('bdi', { title: property }, localName(property));
}

export function showValue(store: string, value: Value, mode: DisplayMode = 'full'): Child {
  switch (value.kind) {
    case 'ref':
      return isBlank(value.uri) ? el('bdi', 'word', value.uri) : entityLink(store, value.uri);
    case 'list':
      return ['[', showItems(store, value.items, mode), ']'];
    case 'child':
      return mode === 'line' ? ['{', showMembers(store, value.entity), '}'] : child(store, value.entity);
    case 'text':
      return [
        value.text === '' ? el('span', 'word', 'empty text') : el('bdi', 'text', truncated(value.text, mode)),
        value.datatype !== undefined && mode === 'full' && el('span', 'datatype', propertyName(value.datatype)),
        value.language !== undefined && el('span', 'datatype', value.language),
      ];
    default:
      return el('bdi', value.kind, truncated(value.text, mode));
  }
}

export function showItems(store: string, values: Value[], mode: DisplayMode): Child {
  const show = ([index, value]: [number, Value]) => [index > 0 && ', ', showValue(store, value, mode)];
  const all = [...values.entries()];
  return mode === 'full'
    ? expandableList(all, 20, show)
    : [all.slice(0, MAX_LINE_ITEMS).map(show), all.length > MAX_LINE_ITEMS && ', …'];
}

/** An entity's first members on one line. */
export function showMembers(store: string, entity: Entity, except: string[] = []): Child {
  return members(entity)
    .filter(([name, value]) => !except.includes(name) && items(value).length > 0)
    .slice(0, MAX_LINE_ITEMS)
    .map(([name, value]) =>
      el('span', 'member', el('span', 'muted', propertyName(name), ' '), showItems(store, items(value), 'line')),
    );
}

function child(store: string, entity: Entity): HTMLElement {
  const row = (name: Child, value: Child) => [el('dt', {}, name), el('dd', {}, value)];
  return el(
    'dl',
    'child',
    entity.id !== '' && row('id', showValue(store, { kind: 'ref', uri: entity.id })),
    members(entity).map(([name, value]) => row(propertyName(name), showValue(store, value))),
  );
}

function members(entity: Entity): [string, Value][] {
  return [...entity.members].sort(([a], [b]) => byProperty(a, b));
}

function truncated(text: string, mode: DisplayMode): string {
  return mode === 'line' && text.length > MAX_LINE_CHARACTERS ? `${text.slice(0, MAX_LINE_CHARACTERS)}…` : text;
}
