import { HubError, hubError, request, url } from './http.js';
import { type JsonObject, object, parse } from './json.js';
import type { StoreReader } from './reads.js';
import { session, sessionEvents } from './session.js';

/** Parameters, of which some may be repeated. */
export type Pairs = [string, string][];

export interface Download {
  file: Blob;
  name: string;
  /** What the format could not hold. */
  note: string;
}

function datasetUrl(store: StoreReader, dataset: string, ...rest: string[]): URL {
  return url(['uda', store.name, 'datasets', dataset, ...rest]);
}

/** Sends a body with XMLHttpRequest, since fetch does not report the progress of an upload. */
function upload(
  method: string,
  address: URL,
  body: Blob | string,
  signal: AbortSignal,
  onProgress?: (share: number) => void,
): Promise<JsonObject> {
  return new Promise((resolve, reject) => {
    const call = new XMLHttpRequest();
    const abort = () => {
      call.abort();
    };
    call.open(method, address);
    call.setRequestHeader('Content-Type', typeof body === 'string' ? 'application/json' : 'application/octet-stream');
    const token = session()?.token;
    if (token !== undefined) call.setRequestHeader('Authorization', `Bearer ${token}`);
    call.upload.addEventListener('progress', ({ loaded, total }) => onProgress?.(loaded / total));
    call.addEventListener('loadend', () => {
      signal.removeEventListener('abort', abort);
      if (call.status === 401) sessionEvents.dispatchEvent(new Event('refused'));
      if (call.status === 200) resolve(object(parse(call.responseText)));
      else if (call.status !== 0) reject(hubError(call.status, call.responseText));
      else reject(new HubError(0, 'the hub cannot be reached, or the file has changed since it was chosen'));
    });
    signal.addEventListener('abort', abort);
    call.send(body);
  });
}

export function importFile(
  store: StoreReader,
  dataset: string,
  file: File,
  options: Pairs,
  signal: AbortSignal,
  onProgress?: (share: number) => void,
): Promise<JsonObject> {
  const address = datasetUrl(store, dataset, 'import');
  address.search = new URLSearchParams([['filename', file.name], ['create', 'true'], ...options]).toString();
  return upload('POST', address, file, signal, onProgress);
}

export async function exportFile(store: StoreReader, dataset: string, query: string): Promise<Download> {
  const address = datasetUrl(store, dataset, 'export');
  address.search = query;
  const response = await request(address, store.signal, { accept: '*/*' });
  const name = decodeURIComponent(response.headers.get('Content-Disposition')?.split("''")[1] ?? 'export');
  return { file: await response.blob(), name, note: response.headers.get('Millrace-Note') ?? '' };
}

export async function createDataset(store: StoreReader, dataset: string, options: object): Promise<void> {
  await upload('POST', datasetUrl(store, dataset), JSON.stringify(options), store.signal);
}

export async function changeDataset(store: StoreReader, dataset: string, changes: object): Promise<void> {
  await upload('PATCH', datasetUrl(store, dataset), JSON.stringify(changes), store.signal);
}

export async function deleteDataset(store: StoreReader, dataset: string): Promise<void> {
  await request(datasetUrl(store, dataset), store.signal, { method: 'DELETE' });
}
