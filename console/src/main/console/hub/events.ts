import { request } from './http.js';

export interface ServerEvent {
  type: string;
  id: string | undefined;
  data: string;
}

/** Reads server-sent events, in one batch for each network chunk. `EventSource` cannot send a bearer token. */
export async function* events(address: URL, signal: AbortSignal): AsyncGenerator<ServerEvent[]> {
  const { body } = await request(address, signal, { accept: 'text/event-stream' });
  if (body === null) return;
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = '';
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    const blocks = (unfinished + piece.value).split('\n\n');
    unfinished = blocks.pop() ?? '';
    yield blocks.map(event);
  }
}

/** The hub writes each field once, on one line. */
function event(block: string): ServerEvent {
  const lines = block.split('\n');
  const field = (name: string) => lines.find((line) => line.startsWith(`${name}: `))?.slice(name.length + 2);
  return { type: field('event') ?? 'message', id: field('id'), data: field('data') ?? '' };
}
