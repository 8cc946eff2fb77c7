import { address } from '../address.js';
import { localName, title } from '../hub/entity.js';
import { HubError } from '../hub/http.js';
import { type View, datasetNames } from '../page.js';
import { type Child, el } from '../ui/dom.js';
import { plural } from '../ui/format.js';
import { icon } from '../ui/icons.js';
import { card, copyButton, emptyState, heading } from '../ui/widgets.js';
import { linksCard } from './links.js';
import { propertiesCard } from './properties.js';
import { versionsCard } from './versions.js';

const ABSENT = 'No dataset describes this URI now. Others may still refer to it, and it may have earlier versions.';

export const entityView: View = async (page) => {
  const { store, parameters } = page;
  const id = parameters.get('id');
  if (!id) throw new HubError(404, 'this address names no entity');
  const follow = parameters.get('sameas') !== 'false';
  const dataset = parameters.get('dataset') ?? undefined;
  const datasets = datasetNames(page);
  const parts = await store.parts(id, follow);
  const own = parts.filter((part) => part.id === id);

  const change = () => {
    location.replace(address.entity(store.name, id, { dataset, sameas: follow ? false : undefined }));
  };
  const toggle = el('input', { type: 'checkbox', role: 'switch', checked: follow, 'data-key': 'sameas', change });
  const sources = new Set(parts.map((part) => part.dataset)).size;
  const [links, versions] = await Promise.all([
    linksCard(store, id, parts, follow),
    versionsCard(store, datasets, id, [...own, ...parts.filter((part) => part.id !== id)], dataset),
  ]);
  return [
    heading(title(...own) ?? title(...parts) ?? localName(id), {
      above: el('a', { href: address.overview(store.name) }, store.name),
      below: el('p', 'identity', el('bdi', 'uri', id), copyButton(id, 'Copy the URI'), outsideLink(id)),
      aside: [
        sources > 0 && el('span', 'muted', `From ${plural(sources, 'dataset')}`),
        el('label', 'switch', toggle, 'Follow sameAs'),
      ],
    }),
    el(
      'div',
      'halves',
      parts.length > 0
        ? propertiesCard(store.name, datasets, parts)
        : card('Merged view', undefined, emptyState('search', 'Nothing is known about it', el('p', {}, ABSENT))),
      links,
    ),
    versions,
  ];
};

/** The only external link made from data, so it is limited to http and https. */
function outsideLink(id: string): Child {
  const label = 'Open the URI in a new tab';
  const attributes = { href: id, target: '_blank', rel: 'noopener noreferrer', title: label, 'aria-label': label };
  return /^https?:\/\//.test(id) && el('a', { ...attributes, class: 'icon-button' }, icon('outside'));
}
