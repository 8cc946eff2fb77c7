import { address } from '../address.js';
import { type Entity, SAME_AS, localName, references, title } from '../hub/entity.js';
import { type StoreReader, uriParameter } from '../hub/reads.js';
import { type Child, el, fill } from '../ui/dom.js';
import { type GraphNode, drawGraph } from '../ui/graph.js';
import { loader } from '../ui/live.js';
import { button, card } from '../ui/widgets.js';

const INITIAL_NODES = 6;

interface Link {
  from: string;
  property: string;
  to: string;
}

/** The graph around a subject. Without `follow`, a sameAs link is a link like any other. */
export async function linksCard(
  store: StoreReader,
  id: string,
  parts: Entity[],
  follow: boolean,
): Promise<HTMLElement> {
  const content = el('div');
  const load = loader(content);
  const stated = linksOf(parts);
  const equal = follow ? stated.filter(({ property }) => SAME_AS.includes(property)) : [];
  const members = breadthFirst(id, equal);
  const partsOf = Map.groupBy(parts, (part) => part.id);
  const sameas = follow ? 'both' : 'false';

  const node = (uri: string, described: Entity[], notes: string[]): GraphNode => ({
    id: uri,
    label: title(...described) ?? localName(uri),
    note: [...new Set(notes)].join(', '),
    href: address.entity(store.name, uri, { sameas: follow ? undefined : false }),
    known: described.length > 0,
  });

  const graph = async (most: number): Promise<Child> => {
    // The members of the cluster refer to each other, so they are among the answers too.
    const take = most + members.size + 1;
    const [referrers, targets] = await Promise.all([
      store.query({ 'connected-to': uriParameter(id), sameas, take }),
      store.query({ subject: uriParameter(id), connected: '*', sameas, take }),
    ]);
    const incoming = referrers.entities.filter((entity) => !members.has(entity.id));
    const outgoing = targets.entities.filter(
      (entity) => !members.has(entity.id) && stated.some(({ to }) => to === entity.id),
    );
    const inward = linksOf(incoming).filter(({ to }) => members.has(to));
    const outward = stated.filter(({ to }) => !members.has(to));
    const names = (links: Link[]) => links.map(({ property }) => localName(property));
    const drawn = drawGraph({
      current: id,
      incoming: incoming
        .slice(0, most)
        .map((entity) => node(entity.id, [entity], names(inward.filter(({ from }) => from === entity.id)))),
      cluster: [...members].slice(0, most).map((uri) => {
        const described = partsOf.get(uri) ?? [];
        return node(
          uri,
          described,
          described.length > 0 ? described.map((part) => part.dataset ?? '') : ['in no dataset'],
        );
      }),
      outgoing: outgoing
        .slice(0, most)
        .map((entity) =>
          node(entity.id, entity.members.size > 0 ? [entity] : [], names(outward.filter(({ to }) => to === entity.id))),
        ),
      edges: [...inward, ...equal, ...outward].map(({ from, to }) => [from, to]),
    });
    const more = Math.max(incoming.length, members.size, outgoing.length) > most;
    const expand = () => {
      load(() => graph(most * 3));
    };
    return [
      drawn,
      (more || most > INITIAL_NODES) &&
        el(
          'footer',
          {},
          el('p', 'muted', more ? `At most ${most} in each column` : 'All links are shown'),
          button('Show more links', expand, { disabled: !more }),
        ),
    ];
  };

  fill(content, await graph(INITIAL_NODES));
  return card('Links', undefined, content);
}

function linksOf(entities: Entity[]): Link[] {
  return entities.flatMap((entity) => references(entity).map(([property, to]) => ({ from: entity.id, property, to })));
}

/** The URIs that these links join to `start`, in either direction, nearest first. */
function breadthFirst(start: string, links: Link[]): Set<string> {
  const [leaving, arriving] = [Map.groupBy(links, ({ from }) => from), Map.groupBy(links, ({ to }) => to)];
  const reached = new Set([start]);
  for (const uri of reached) {
    for (const { to } of leaving.get(uri) ?? []) reached.add(to);
    for (const { from } of arriving.get(uri) ?? []) reached.add(from);
  }
  return reached;
}
