import { address } from '../address.js';
import type { Cluster, StoreReader } from '../hub/reads.js';
import { el, fill } from '../ui/dom.js';
import { count } from '../ui/format.js';
import { badge, card, errorMessage, numeric, table } from '../ui/widgets.js';

const MIN_SHOWN_MEMBERS = 100n;

/** The store's suspiciously large sameAs clusters, once they are known. It stays empty if there are none. */
export function largeClusters(store: StoreReader): HTMLElement {
  const place = el('div', 'notice');
  store
    .clusters()
    .then((all) => {
      const large = all.filter(({ members, merged }) => members >= MIN_SHOWN_MEMBERS || !merged);
      const columns = ['Most linked URI', numeric('Its links'), numeric('Members'), 'Merged feed'];
      const hint = el('p', 'muted', 'A placeholder such as “unknown” joins all entities that link to it.');
      fill(
        place,
        large.length > 0 &&
          card(
            'Large sameAs clusters',
            undefined,
            table(
              'Large sameAs clusters',
              columns,
              large.map((cluster) => row(store.name, cluster)),
            ),
            hint,
          ),
      );
    })
    .catch((failure: unknown) => {
      if (!store.signal.aborted) fill(place, errorMessage(failure));
    });
  return place;
}

function row(store: string, { members, mostLinked, links, merged }: Cluster) {
  return [
    el('a', { href: address.entity(store, mostLinked) }, el('bdi', {}, mostLinked)),
    count(links),
    count(members),
    merged ? badge('plain', 'Merged') : badge('bad', 'Too large to merge'),
  ];
}
