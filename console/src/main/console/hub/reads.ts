import { type Entity, readEntity } from './entity.js';
import { type Query, get, request, withFallback, url } from './http.js';
import { type Json, type JsonObject, integer, object, objects, parse, text, time } from './json.js';

export interface DatasetCounts {
  name: string;
  entities: bigint;
  changes: bigint;
  lastChange: Date | undefined;
}

export interface Subscriber {
  name: string;
  /** Empty without authentication, or if the caller may not know it. */
  client: string;
  /** Undefined for the store's merged feed. */
  dataset: string | undefined;
  changesBehind: bigint;
  secondsBehind: number;
  lastSeen: Date | undefined;
}

export interface Cluster {
  members: bigint;
  mostLinked: string;
  links: bigint;
  merged: boolean;
}

export interface EntityPage {
  entities: Entity[];
  /** The token of the next page, if there is one. */
  next: string | undefined;
}

export async function storeNames(signal: AbortSignal): Promise<string[]> {
  return objects(await get(url(['stores']), signal)).map((store) => text(store.name));
}

/** Reads one store for one page. Leaving the page cancels its requests. */
export class StoreReader {
  readonly name: string;
  readonly signal: AbortSignal;

  constructor(name: string, signal: AbortSignal) {
    this.name = name;
    this.signal = signal;
  }

  async datasets(): Promise<DatasetCounts[]> {
    return objects(await get(this.url(['statistics']), this.signal)).map((dataset) => ({
      name: text(dataset.name),
      entities: integer(dataset.entities),
      changes: integer(dataset.changes),
      lastChange: time(dataset.lastChange),
    }));
  }

  /** The largest sameAs clusters. The hub reads all of the store's links for this. */
  async clusters(): Promise<Cluster[]> {
    return objects(await get(this.url(['clusters']), this.signal)).map((cluster) => ({
      members: integer(cluster.members),
      mostLinked: text(cluster.mostLinked),
      links: integer(cluster.links),
      merged: cluster.merged === true,
    }));
  }

  async settings(dataset: string): Promise<JsonObject> {
    return object(await get(this.url(['datasets', dataset]), this.signal));
  }

  entities(dataset: string, take: number, token: string | undefined): Promise<EntityPage> {
    return this.page(['datasets', dataset, 'entities'], { take, token });
  }

  /** An entity's versions, newest first; none if the dataset never held it. */
  async history(dataset: string, id: string, limit: number): Promise<Entity[]> {
    const path = ['uda', this.name, 'datasets', dataset, 'entities', 'history'];
    return entities(
      await withFallback([404], get(url(path, { id: uriParameter(id), limit, exact: true }), this.signal), []),
    );
  }

  query(query: Query): Promise<EntityPage> {
    return this.page(['query'], query);
  }

  /** What each dataset says about a subject, or about its whole sameAs cluster. */
  async parts(subject: string, cluster: boolean): Promise<Entity[]> {
    const found = this.query({ subject: uriParameter(subject), parts: true, sameas: cluster ? 'both' : 'false' });
    return (await withFallback([404], found, { entities: [], next: undefined })).entities;
  }

  async latestChanges(dataset: string, limit: number): Promise<Entity[]> {
    return entities(await get(this.feed(dataset, { reverse: true, limit, expand: true }), this.signal));
  }

  /** The token of the current end of a dataset's feed. */
  async feedEnd(dataset: string): Promise<string> {
    const page = await get(this.feed(dataset, { start: 'now', limit: 1 }), this.signal);
    return text(objects(page).at(-1)?.token);
  }

  feed(dataset: string, query: Query = {}): URL {
    return url(['uda', this.name, 'datasets', dataset, 'changes'], query);
  }

  async subscribers(dataset: string | undefined): Promise<Subscriber[]> {
    const path = dataset === undefined ? ['subscribers'] : ['datasets', dataset, 'subscribers'];
    return objects(await get(this.url(path), this.signal)).map((subscriber) => ({
      name: text(subscriber.name),
      client: text(subscriber.client),
      dataset,
      changesBehind: integer(subscriber.changesBehind),
      secondsBehind: Number(text(subscriber.secondsBehind)),
      lastSeen: time(subscriber.lastSeen),
    }));
  }

  url(path: string[], query: Query = {}): URL {
    return url(['stores', this.name, ...path], query);
  }

  private async page(path: string[], query: Query): Promise<EntityPage> {
    const response = await request(this.url(path, { ...query, exact: true }), this.signal);
    return {
      entities: entities(parse(await response.text())),
      next: response.headers.get('x-wod-next-data') ?? undefined,
    };
  }
}

/** A URI in angle brackets, so that the hub does not mistake an unknown scheme for an undeclared prefix. */
export function uriParameter(uri: string): string {
  return `<${uri}>`;
}

/** The entities of a response, without its context and its continuation. */
function entities(answer: Json): Entity[] {
  return objects(answer)
    .filter(({ id }) => !text(id).startsWith('@'))
    .map(readEntity);
}
