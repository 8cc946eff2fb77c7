import { type Query, queryString } from './hub/http.js';

/**
 * The current route. It is kept in the URL fragment, so every page can be bookmarked and the hub serves one HTML file.
 */
export interface Route {
  segments: string[];
  parameters: URLSearchParams;
}

export type DatasetTab = 'entities' | 'feed' | 'subscribers' | 'export' | 'settings';

export const address = {
  home: '#/',
  stores: '#/stores',
  quotas: '#/quotas',
  reference: '#/api',
  overview: (store: string) => storeAddress(store, []),
  dataset: (store: string, name: string, tab: DatasetTab = 'entities') => storeAddress(store, ['datasets', name, tab]),
  newDataset: (store: string) => storeAddress(store, ['new']),
  importFile: (store: string, dataset?: string) => storeAddress(store, ['import'], { dataset }),
  subscribers: (store: string) => storeAddress(store, ['subscribers']),
  jobs: (store: string) => storeAddress(store, ['jobs']),
  verify: (store: string) => storeAddress(store, ['verify']),
  search: (store: string, text: string) => storeAddress(store, ['search'], { text }),
  entity: (store: string, id: string, options: Query = {}) => storeAddress(store, ['entity'], { id, ...options }),
};

function storeAddress(store: string, segments: string[], query: Query = {}): string {
  const parameters = queryString(query);
  return `#/stores/${[store, ...segments].map(encodeURIComponent).join('/')}${parameters && `?${parameters}`}`;
}

export function currentRoute(): Route {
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
