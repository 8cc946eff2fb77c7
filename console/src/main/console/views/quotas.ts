import { get, url } from '../hub/http.js';
import { type JsonObject, integer, object } from '../hub/json.js';
import type { View } from '../page.js';
import { type Child, el } from '../ui/dom.js';
import { count } from '../ui/format.js';
import { card, commandBlock, heading, numeric, table } from '../ui/widgets.js';

export const quotasView: View = async ({ store: { signal } }) => {
  const { defaults, clients } = object(await get(url(['security', 'quotas']), signal));
  const own = Object.entries(object(clients)).map(([id, quota]) => row(el('bdi', 'strong', id), object(quota)));
  const columns = ['Client', ...['Requests per second', 'Bytes per second', 'Open streams'].map(numeric)];
  return [
    heading('Quotas', { below: 'What each client may ask of each node. Beyond that, the hub answers 429.' }),
    card('Limits', undefined, table('Quotas', columns, [row('Default', object(defaults)), ...own])),
    commandBlock('millrace quotas my-service --requests-per-second 100'),
  ];
};

function row(client: Child, quota: JsonObject): Child[] {
  const limits = [quota.requestsPerSecond, quota.bytesPerSecond, quota.streams].map((limit) => {
    if (limit === undefined) return 'Default';
    return integer(limit) === 0n ? 'No limit' : count(integer(limit));
  });
  return [client, ...limits];
}
