import { address } from './address.js';
import type { DatasetCounts } from './hub/reads.js';
import { session } from './hub/session.js';
import { type Child, el, refresh } from './ui/dom.js';
import { type IconName, icon } from './ui/icons.js';
import { switchTheme } from './ui/theme.js';
import { iconButton, colourClass } from './ui/widgets.js';

const MAX_DATASETS_LISTED = 12;

/** The layout around every page: the navigation and the search field. */
export class Shell {
  readonly main = el('main', { tabindex: -1 });
  readonly root: HTMLElement;
  private readonly navigation = el('nav', { 'aria-label': 'Main' });
  private readonly account = el('div', 'account');
  private readonly search = el('input', {
    type: 'search',
    name: 'text',
    autocomplete: 'off',
    spellcheck: 'false',
    'aria-label': 'Search',
    'aria-keyshortcuts': '/',
  });
  private readonly signOut: () => void;
  private store = 'default';

  constructor(signOut: () => void) {
    this.signOut = signOut;
    const submit = (event: Event) => {
      event.preventDefault();
      this.find(this.search.value.trim());
    };
    const skip = () => {
      this.main.focus();
    };
    this.root = el(
      'div',
      'shell',
      el('button', { type: 'button', class: 'button skip', click: skip }, 'Skip to content'),
      el('aside', 'sidebar', el('a', { class: 'brand', href: address.home }, brand()), this.navigation),
      el(
        'header',
        'topbar',
        el('form', { role: 'search', submit }, icon('search'), this.search, el('kbd', { 'aria-hidden': 'true' }, '/')),
        this.account,
        iconButton('theme', 'Switch between light and dark', switchTheme),
      ),
      this.main,
    );
    addEventListener('keydown', (event) => {
      const typing = event.target instanceof Element && event.target.matches('input:not([type=checkbox]), select');
      if (event.key === '/' && !typing && !event.ctrlKey && !event.metaKey && this.root.isConnected) {
        event.preventDefault();
        this.search.focus();
        this.search.select();
      }
    });
  }

  /** Updates the navigation for the current page. */
  enter(store: string, datasets: DatasetCounts[], searched: string): void {
    this.store = store;
    this.search.placeholder = `Search ${store}, or paste a URI`;
    if (document.activeElement !== this.search) this.search.value = searched;
    const client = session()?.client;
    refresh(
      this.account,
      client !== undefined && [el('bdi', {}, client), iconButton('leave', 'Sign out', this.signOut)],
    );
    this.list(datasets);
  }

  list(datasets: DatasetCounts[]): void {
    const { store } = this;
    const names = datasets.map(({ name }) => name);
    const link = (href: string, mark: Child, label: string, current = location.hash === href) =>
      el('a', { href, 'aria-current': current && 'page' }, mark, el('bdi', {}, label));
    const page = (href: string, symbol: IconName, label: string) => link(href, icon(symbol), label);
    const dataset = (name: string) => {
      const href = address.dataset(store, name);
      return link(
        href,
        el('span', `dot ${colourClass(names, name)}`),
        name,
        location.hash.startsWith(href.replace(/\w+$/, '')),
      );
    };
    const unlisted = names.length - MAX_DATASETS_LISTED;
    refresh(
      this.navigation,
      el('p', {}, 'Store ', el('bdi', {}, store)),
      page(address.overview(store), 'overview', 'Overview'),
      page(address.importFile(store), 'upload', 'Import'),
      page(address.newDataset(store), 'add', 'New dataset'),
      page(address.subscribers(store), 'subscribers', 'Subscribers'),
      page(address.jobs(store), 'jobs', 'Jobs'),
      page(address.verify(store), 'done', 'Verify'),
      el(
        'div',
        'listed',
        names.length > 0 && el('p', {}, 'Datasets'),
        names.slice(0, MAX_DATASETS_LISTED).map(dataset),
        unlisted > 0 && link(address.overview(store), icon('dataset'), `${unlisted} more`, false),
      ),
      el('p', {}, 'Hub'),
      page(address.stores, 'stores', 'Stores'),
      page(address.quotas, 'subscribers', 'Quotas'),
      page(address.reference, 'api', 'API reference'),
    );
  }

  /** Text that the hub accepts as a full URI is looked up; anything else is searched for. */
  private find(text: string): void {
    if (text === '') return;
    const uri = /^([a-z][a-z0-9+.-]*:\/\/|(urn|mailto|tag|did|tel):)\S+$/i.test(text);
    location.hash = uri ? address.entity(this.store, text) : address.search(this.store, text);
  }
}

export function brand(): Child {
  return [el('img', { src: 'icon.svg', alt: '', width: 28, height: 28 }), 'Millrace'];
}
