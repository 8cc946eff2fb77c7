import { HubError, request, url } from './http.js';
import { type JsonObject, integer, object, parse, text } from './json.js';

/**
 * Runs a verification, and yields the lines of its report in batches. It throws unless the last line is the summary.
 */
export async function* verification(store: string, repair: boolean, signal: AbortSignal): AsyncGenerator<JsonObject[]> {
  const options = { method: 'POST', accept: 'application/x-ndjson' };
  const { body } = await request(url(['verify'], { store, repair }), signal, options);
  const cutShort = new HubError(0, 'the report ended before its summary, so nothing is certain; verify again');
  if (body === null) throw cutShort;
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = '';
  for (;;) {
    const piece = await reader.read().catch(() => undefined);
    if (piece === undefined || piece.done) throw cutShort;
    const texts = (unfinished + piece.value).split('\n');
    unfinished = texts.pop() ?? '';
    const lines = texts.map((line) => object(parse(line)));
    yield lines;
    const last = lines.at(-1);
    if (last?.type === 'error') throw new HubError(Number(integer(last.status)), text(last.message));
    if (last?.type === 'summary') return;
  }
}
