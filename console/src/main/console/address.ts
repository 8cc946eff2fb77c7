import { type Query, queryString } from './hub/http.js';

/** Where the console is. It lives in the fragment, so every page can be bookmarked and the hub serves only one. */
export interface Place {
  segments: string[];
  parameters: URLSearchParams;
}

export type DatasetTab = 'entities' | 'feed' | 'subscribers';

export const address = {
  home: '#/',
  stores: '#/stores',
  reference: '#/api',
  overview: (store: string) => within(store, []),
  dataset: (store: string, name: string, tab: DatasetTab = 'entities') => within(store, ['datasets', name, tab]),
  subscribers: (store: string) => within(store, ['subscribers']),
  jobs: (store: string) => within(store, ['jobs']),
  verify: (store: string) => within(store, ['verify']),
  search: (store: string, text: string) => within(store, ['search'], { text }),
  entity: (store: string, id: string, options: Query = {}) => within(store, ['entity'], { id, ...options }),
};

function within(store: string, segments: string[], query: Query = {}): string {
  const parameters = queryString(query);
  return `#/stores/${[store, ...segments].map(encodeURIComponent).join('/')}${parameters && `?${parameters}`}`;
}

export function currentPlace(): Place {
  const [path = '', ...query] = location.hash.slice(1).split('?');
  return { segments: path.split('/').filter(Boolean).map(decoded), parameters: new URLSearchParams(query.join('?')) };
}

function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}
