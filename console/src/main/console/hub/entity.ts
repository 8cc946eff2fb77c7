import { ExactNumber, type Json, type JsonObject, isObject, object, text, time } from './json.js';

const WOD = 'http://data.webofdata.io/';
const XSD = 'http://www.w3.org/2001/XMLSchema#';
const RDFS = 'http://www.w3.org/2000/01/rdf-schema#';
const TITLE_LIKE = /[/#](name|title|prefLabel)$/i;

export const TITLE = `${WOD}title`;
export const DESCRIPTION = `${WOD}description`;
export const TYPE = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#type';
export const SAME_AS = [`${WOD}sameas`, 'http://www.w3.org/2002/07/owl#sameAs'];

export type Value =
  | { kind: 'text'; text: string; datatype?: string; language?: string }
  | { kind: 'number' | 'word' | 'json'; text: string }
  | { kind: 'ref'; uri: string }
  | { kind: 'list'; items: Value[] }
  | { kind: 'child'; entity: Entity };

export interface Entity {
  id: string;
  deleted: boolean;
  members: Map<string, Value>;
  /** On a part, the dataset that holds it. */
  dataset?: string;
  /** Set only in a history. */
  version?: string;
  recorded?: Date | undefined;
}

/**
 * Reads the form of the Universal Data API with full URIs, or the exact form, which the hub sends where the former is
 * lossy.
 */
export function readEntity(json: JsonObject): Entity {
  return {
    ...(isObject(json.exact) ? body(json.exact, exactValue, exactValue) : udaBody(json)),
    id: text(json.id),
    dataset: text(json['@dataset']),
    version: text(json['@version']),
    recorded: time(json.recorded),
  };
}

function body(json: JsonObject, prop: (json: Json) => Value, ref: (json: Json) => Value): Entity {
  const members = new Map(Object.entries(object(json.props)).map(([name, value]) => [name, prop(value)]));
  for (const [name, targets] of Object.entries(object(json.refs))) {
    const literals = members.get(name);
    members.set(name, literals ? { kind: 'list', items: [literals, ref(targets)].flatMap(items) } : ref(targets));
  }
  return { id: text(json.id), deleted: json.deleted === true, members };
}

function udaBody(json: JsonObject): Entity {
  const ref = (target: Json): Value =>
    Array.isArray(target) ? { kind: 'list', items: target.map(ref) } : { kind: 'ref', uri: text(target) };
  return body(json, udaValue, ref);
}

function udaValue(json: Json): Value {
  if (Array.isArray(json)) return { kind: 'list', items: json.map(udaValue) };
  if (isObject(json) && isObject(json.props)) return { kind: 'child', entity: udaBody(json) };
  if (typeof json !== 'string') return scalar(json);
  const [mark = '', type = 'string'] = /^xsd:([A-Za-z][A-Za-z0-9]*):/.exec(json) ?? [];
  return { kind: 'text', text: json.slice(mark.length), ...(type !== 'string' && { datatype: XSD + type }) };
}

function exactValue(json: Json): Value {
  if (Array.isArray(json)) return { kind: 'list', items: json.map(exactValue) };
  if (typeof json === 'string') return { kind: 'text', text: json };
  if (!isObject(json)) return scalar(json);
  if (json.ref !== undefined) return { kind: 'ref', uri: text(json.ref) };
  if (json.json !== undefined) return { kind: 'json', text: JSON.stringify(json.json) };
  if (isObject(json.entity)) return { kind: 'child', entity: body(json.entity, exactValue, exactValue) };
  const tag = json.datatype === undefined ? { language: text(json.language) } : { datatype: text(json.datatype) };
  return { kind: 'text', text: text(json.value), ...tag };
}

function scalar(json: Json): Value {
  return {
    kind: json instanceof ExactNumber ? 'number' : isObject(json) ? 'json' : 'word',
    text: JSON.stringify(json),
  };
}

/** The items of a list, or else the value alone. */
export function items(value: Value): Value[] {
  return value.kind === 'list' ? value.items : [value];
}

/** A key that is equal for two values if and only if they are equal. */
export function valueKey(value: Value): string {
  return JSON.stringify(value, (_name, member: unknown) => (member instanceof Map ? [...member] : member));
}

/** Each reference at any depth, as its property and its target. */
export function references(entity: Entity): [string, string][] {
  const under = (name: string, value: Value): [string, string][] => {
    if (value.kind === 'list') return value.items.flatMap((item) => under(name, item));
    if (value.kind === 'child') return references(value.entity);
    return value.kind === 'ref' && !isBlank(value.uri) ? [[name, value.uri]] : [];
  };
  return [...entity.members].flatMap(([name, value]) => under(name, value));
}

export function isBlank(uri: string): boolean {
  return uri.startsWith('_:');
}

/** The last segment of a URI, for display. */
export function localName(uri: string): string {
  const trimmed = uri.replace(/[/#:]$/, '');
  const cut = Math.max(trimmed.lastIndexOf('/'), trimmed.lastIndexOf('#'));
  const name = trimmed.slice((cut < 0 ? trimmed.lastIndexOf(':') : cut) + 1) || uri;
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}

export function firstText(entity: Entity, property: string): string | undefined {
  const value = entity.members.get(property);
  return value && items(value).flatMap((item) => (item.kind === 'text' && item.text.trim() ? [item.text] : []))[0];
}

/** The display name of a subject: a title, or else a label or a name. */
export function title(...parts: Entity[]): string | undefined {
  const names = parts.flatMap((part) => [...part.members.keys()]).filter((name) => TITLE_LIKE.test(name));
  return [TITLE, `${RDFS}label`, ...names]
    .flatMap((property) => parts.map((part) => firstText(part, property)))
    .find((found) => found !== undefined);
}

/** Titles and descriptions first, sameAs links last, and the rest by name. */
export function byProperty(a: string, b: string): number {
  const rank = (name: string) => (name === TITLE ? 0 : name === DESCRIPTION ? 1 : SAME_AS.includes(name) ? 3 : 2);
  return rank(a) - rank(b) || localName(a).localeCompare(localName(b)) || a.localeCompare(b);
}
