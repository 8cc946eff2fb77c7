import { address } from '../address.js';
import { type MergedProperty, merge } from '../hub/compare.js';
import { type Entity, type Value, localName } from '../hub/entity.js';
import { el } from '../ui/dom.js';
import { plural } from '../ui/format.js';
import { icon } from '../ui/icons.js';
import { propertyName, showValue } from '../ui/values.js';
import { badge, card, expandableList, colourClass } from '../ui/widgets.js';

/** A link to the dataset of a part. For a part found by a sameAs link, the tooltip shows its URI. */
export function source(store: string, datasets: string[], part: Entity): HTMLElement {
  const name = part.dataset ?? '';
  const attributes = { href: address.dataset(store, name), title: `${part.id} in ${name}` };
  return el('a', { ...attributes, class: `source dotted ${colourClass(datasets, name)}` }, el('bdi', {}, name));
}

/** The merged view. Neighbouring values from the same sources share a line. */
export function propertiesCard(store: string, datasets: string[], parts: Entity[]): HTMLElement {
  const merged = merge(parts);
  const conflicts = merged.filter(({ conflict }) => conflict).length;
  const names = Map.groupBy(merged, ({ property }) => localName(property));

  const line = ({ values, sources }: ValueGroup) =>
    el(
      'div',
      'claim',
      el(
        'div',
        'values',
        expandableList(values, 12, (value) => el('span', 'value', showValue(store, value))),
      ),
      el(
        'div',
        'sources',
        expandableList(sources, 4, (part) => source(store, datasets, part)),
      ),
    );
  const row = ({ property, values, conflict }: MergedProperty) => {
    const ambiguous = (names.get(localName(property))?.length ?? 0) > 1;
    return el(
      'div',
      conflict ? 'property conflict' : 'property',
      el(
        'dt',
        {},
        propertyName(property),
        ambiguous && el('bdi', 'uri', property),
        conflict && el('small', {}, icon('warning'), 'Conflict'),
      ),
      el('dd', {}, expandableList(groupBySources(values), 12, line)),
    );
  };
  return card(
    'Merged view',
    conflicts > 0 && badge('warning', plural(conflicts, 'conflict')),
    merged.length === 0
      ? el('p', 'padded muted', 'This entity has no properties.')
      : el('dl', 'properties', merged.map(row)),
  );
}

interface ValueGroup {
  values: Value[];
  sources: Entity[];
}

function groupBySources(values: MergedProperty['values']): ValueGroup[] {
  const all: ValueGroup[] = [];
  for (const { value, sources } of values) {
    const last = all.at(-1);
    if (last?.sources.length === sources.length && last.sources.every((part, index) => part === sources[index])) {
      last.values.push(value);
    } else {
      all.push({ values: [value], sources });
    }
  }
  return all;
}
