import { address } from '../address.js';
import { type JsonObject, array, integer, object, text } from '../hub/json.js';
import { verification } from '../hub/verify.js';
import type { View } from '../page.js';
import { type Child, el, fill } from '../ui/dom.js';
import { count, plural } from '../ui/format.js';
import { badge, button, card, heading, numeric, errorMessage, table, tiles } from '../ui/widgets.js';

const MAX_LISTED = 200;

export const verifyView: View = ({ store }) => {
  const controls = el('div', 'actions');
  const status = el('div', { role: 'status', class: 'notice' });
  const content = el('div', 'stack');
  const offer = (running: boolean, repairable: boolean) => {
    fill(
      controls,
      button('Verify', () => void run(false), { disabled: running }),
      repairable && button('Repair', () => void run(true), { disabled: running }),
    );
  };
  const run = async (repair: boolean) => {
    const differences: JsonObject[] = [];
    const foreign: JsonObject[] = [];
    let summary: JsonObject | undefined;
    let failed: Child;
    offer(true, repair);
    fill(content);
    try {
      for await (const lines of verification(store.name, repair, store.signal)) {
        for (const line of lines) {
          const list = line.type === 'difference' ? differences : line.type === 'foreign' ? foreign : undefined;
          if (list !== undefined && list.length < MAX_LISTED) list.push(line);
          if (line.type === 'progress') fill(status, progress(line));
          if (line.type === 'summary') summary = line;
        }
      }
    } catch (failure) {
      failed = errorMessage(failure);
    }
    fill(status, summary && summaryStatus(summary));
    fill(content, failed, summary && figures(summary), listDifferences(store.name, differences), listForeign(foreign));
    offer(false, summary?.consistent === false);
  };
  offer(false, false);
  const below =
    'Checks that the journal, the links, the writer’s index and the views agree with the dataset topics. ' +
    'A repair makes them agree, and deletes entities that the topics never had. Leaving this page stops either.';
  const above = el('a', { href: address.overview(store.name) }, store.name);
  return Promise.resolve([heading('Verify', { above, below, aside: controls }), status, content]);
};

function progress({ pass, phase, records }: JsonObject): Child {
  const doing = integer(pass) > 1n ? 'Verifying again' : 'Verifying';
  return badge('busy', `${doing}: ${text(phase)}, ${plural(integer(records), 'record')}`);
}

function summaryStatus(summary: JsonObject): Child {
  const [found, remaining] = [integer(summary.differences), integer(summary.remaining)];
  if (remaining > 0n) return badge('bad', plural(remaining, 'entity differs', 'entities differ'));
  return badge('good', found > 0n ? `Repaired ${plural(found, 'entity', 'entities')}` : 'No differences');
}

function figures({ datasets, entities, skipped, foreign }: JsonObject): Child {
  return tiles([
    ['Datasets', count(integer(datasets))],
    ['Entities compared', count(integer(entities))],
    ['Skipped, as written meanwhile', count(integer(skipped))],
    ['Foreign records', count(integer(foreign))],
  ]);
}

function listDifferences(store: string, lines: JsonObject[]): Child {
  const heads = ['Dataset', 'Entity', 'Differs in', ...['Topic', 'Journal', 'Index', 'Views'].map(numeric)];
  const rows = lines.map(({ dataset, id, places, versions }) => {
    const { topic, journal, index, views } = object(versions);
    return [
      el('bdi', {}, text(dataset)),
      el('a', { href: address.entity(store, text(id)) }, el('bdi', {}, text(id))),
      array(places).map(text).join(', '),
      ...[topic, journal, index, views].map((version) => (integer(version) > 0n ? text(version) : 'none')),
    ];
  });
  return rows.length > 0 && card('Differences found', limitNote(lines), table('Entities and versions', heads, rows));
}

function listForeign(lines: JsonObject[]): Child {
  const heads = ['Topic', numeric('Partition'), numeric('Offset')];
  const rows = lines.map(({ topic, partition, offset }) => [topic, partition, offset].map(text));
  return rows.length > 0 && card('Records that no hub wrote', limitNote(lines), table('Records', heads, rows));
}

function limitNote(lines: JsonObject[]): Child {
  return lines.length === MAX_LISTED && el('p', 'muted', `The first ${MAX_LISTED}; millrace verify lists more`);
}
