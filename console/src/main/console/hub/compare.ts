import { type Entity, SAME_AS, TYPE, type Value, byProperty, items, valueKey } from './entity.js';

/** One property of a merged entity: each distinct value, with the parts that give it. */
export interface MergedProperty {
  property: string;
  values: { value: Value; sources: Entity[] }[];
  /** Whether two parts have different sets of values. Types and sameAs links are additive, so they never conflict. */
  conflict: boolean;
}

/** Merges as the hub does, in the order of the parts and without duplicates, but keeps each value's sources. */
export function merge(parts: Entity[]): MergedProperty[] {
  return properties(parts).map((property) => {
    const holders = parts.filter((part) => part.members.has(property));
    const values = new Map<string, { value: Value; sources: Entity[] }>();
    for (const part of holders) {
      valuesOf(part, property).forEach((value, index) => {
        // A list that only one part has is kept as it is, repeats included.
        const identity = holders.length === 1 ? String(index) : valueKey(value);
        const entry = values.get(identity) ?? { value, sources: [] };
        if (entry.sources.at(-1) !== part) entry.sources.push(part);
        values.set(identity, entry);
      });
    }
    const additive = property === TYPE || SAME_AS.includes(property);
    const disputed = [...values.values()].some(({ sources }) => sources.length < holders.length);
    return { property, values: [...values.values()], conflict: disputed && !additive };
  });
}

export interface Difference {
  property: string;
  removed: Value[];
  added: Value[];
}

/** What `after` changed. If a list was only reordered or has repeats, both versions of it are returned whole. */
export function differences(before: Entity | undefined, after: Entity): Difference[] {
  return properties(before ? [before, after] : [after]).flatMap((property) => {
    const was = before?.members.get(property);
    const is = after.members.get(property);
    if (was && is && valueKey(was) === valueKey(is)) return [];
    const [old, now] = [before ? valuesOf(before, property) : [], valuesOf(after, property)];
    const [removed, added] = [without(old, now), without(now, old)];
    const rearranged = was && is && removed.length + added.length === 0;
    return [rearranged ? { property, removed: [was], added: [is] } : { property, removed, added }];
  });
}

export function properties(entities: Entity[]): string[] {
  return [...new Set(entities.flatMap((entity) => [...entity.members.keys()]))].sort(byProperty);
}

/** An empty list counts as one value, so that it can be shown. */
function valuesOf(entity: Entity, property: string): Value[] {
  const value = entity.members.get(property);
  return value === undefined ? [] : items(value).length === 0 ? [value] : items(value);
}

function without(values: Value[], others: Value[]): Value[] {
  const known = new Set(others.map(valueKey));
  return values.filter((value) => !known.has(valueKey(value)));
}
