const KEY = 'millrace.session';

/** The bearer token of this tab. The secret that it was issued for is never kept. */
export interface Session {
  token: string;
  client: string;
}

/** Fires `refused` when the hub asks for credentials. */
export const sessionEvents = new EventTarget();

export function session(): Session | undefined {
  const saved = sessionStorage.getItem(KEY);
  return saved === null ? undefined : (JSON.parse(saved) as Session);
}

export function beginSession(begun: Session): void {
  sessionStorage.setItem(KEY, JSON.stringify(begun));
}

export function endSession(): void {
  sessionStorage.removeItem(KEY);
}
