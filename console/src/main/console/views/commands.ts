import { HUB_URL } from '../hub/http.js';
import { session } from '../hub/session.js';
import { shellQuote } from '../ui/format.js';

// Commands for people to copy. They name credentials by a variable and never hold the session's token.

export function curl(options: string, target: URL): string {
  const credentials = session() ? ' -H "Authorization: Bearer $TOKEN"' : '';
  return `curl ${options}${credentials} ${shellQuote(target)}`;
}

export function importCommand(store: string, dataset: string): string {
  const hub = `--url ${shellQuote(HUB_URL.href.slice(0, -1))}${store === 'default' ? '' : ` --store ${shellQuote(store)}`}`;
  return `./millrace import ${shellQuote(dataset)} countries.csv ${hub} \\\n  --id 'https://example.org/country/{code}' --title name`;
}
