import { type Json, type JsonObject, object, parse, text } from './json.js';
import { beginSession, session, sessionEvents } from './session.js';

/** The hub's root, which is not `/` behind a proxy that adds a prefix. */
export const HUB_URL = new URL('..', document.baseURI);

export type Query = Record<string, string | number | boolean | undefined>;

/** A failed request. The status is 0 if there was no response. */
export class HubError extends Error {
  readonly status: number;

  /** The problem document, which may say more than the message. */
  readonly details: JsonObject;

  constructor(status: number, message: string, details: JsonObject = {}) {
    super(message);
    this.status = status;
    this.details = details;
  }
}

export function failedWith(failure: unknown, ...statuses: number[]): boolean {
  return failure instanceof HubError && statuses.includes(failure.status);
}

/** Returns `fallback` if the request fails with one of these statuses. */
export async function withFallback<T>(statuses: number[], answer: Promise<T>, fallback: T): Promise<T> {
  try {
    return await answer;
  } catch (failure) {
    if (failedWith(failure, ...statuses)) return fallback;
    throw failure;
  }
}

export function queryString(query: Query): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  return new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
}

export function url(segments: string[], query: Query = {}): URL {
  const address = new URL(segments.map(encodeURIComponent).join('/'), HUB_URL);
  address.search = queryString(query);
  return address;
}

export async function request(
  address: URL,
  signal: AbortSignal,
  { method = 'GET', accept = 'application/json' } = {},
): Promise<Response> {
  const headers = new Headers({ Accept: accept });
  const token = session()?.token;
  if (token !== undefined) headers.set('Authorization', `Bearer ${token}`);
  try {
    return await send(address, { method, headers, signal, cache: 'no-store' });
  } catch (failure) {
    if (failedWith(failure, 401)) sessionEvents.dispatchEvent(new Event('refused'));
    throw failure;
  }
}

export async function get(address: URL, signal: AbortSignal): Promise<Json> {
  return parse(await (await request(address, signal)).text());
}

export async function signIn(client: string, secret: string): Promise<void> {
  const response = await send(url(['security', 'token']), {
    method: 'POST',
    // Keeps the browser from showing a password dialog of its own when the secret is wrong.
    credentials: 'omit',
    body: new URLSearchParams({ grant_type: 'client_credentials', client_id: client, client_secret: secret }),
  });
  beginSession({ client, token: text(object(parse(await response.text())).access_token) });
}

/** Signs in with a token from an external issuer, after checking that the hub accepts it. */
export async function signInWithToken(token: string): Promise<void> {
  if (!/^[!-~]+$/.test(token)) throw new HubError(401, 'a token is one word of ASCII characters');
  await send(url(['stores']), { headers: { Authorization: `Bearer ${token}` } });
  beginSession({ client: 'Bearer token', token });
}

async function send(address: URL, init: RequestInit): Promise<Response> {
  let response: Response;
  try {
    response = await fetch(address, init);
  } catch {
    init.signal?.throwIfAborted();
    throw new HubError(0, 'the hub cannot be reached');
  }
  if (!response.ok) throw hubError(response.status, await response.text().catch(() => ''));
  return response;
}

export function hubError(status: number, body: string): HubError {
  const fallback = `the hub answered with status ${status}`;
  try {
    const problem = object(parse(body));
    return new HubError(status, text(problem.message) || text(problem.error_description) || fallback, problem);
  } catch {
    return new HubError(status, fallback);
  }
}
