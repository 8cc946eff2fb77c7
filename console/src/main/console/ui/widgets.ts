import { type Child, el, fill } from './dom.js';
import { errorSentence } from './format.js';
import { type IconName, icon } from './icons.js';

const COLOUR_COUNT = 6;

export function heading(
  title: string,
  { above, below, aside }: Partial<Record<'above' | 'below' | 'aside', Child>> = {},
): HTMLElement {
  return el(
    'header',
    'heading',
    el(
      'div',
      {},
      above && el('p', 'crumbs', above),
      el('h1', { tabindex: -1 }, title),
      below && el('div', 'subtitle', below),
    ),
    aside && el('div', 'actions', aside),
  );
}

export function card(title: string, aside: Child, ...content: Child[]): HTMLElement {
  return el(
    'section',
    { class: 'card', 'aria-label': title },
    el('header', {}, el('h2', {}, title), el('div', 'actions', aside)),
    content,
  );
}

export function tiles(figures: [string, Child][]): HTMLElement {
  return el(
    'dl',
    'tiles',
    figures.map(([name, figure]) => el('div', 'card', el('dt', {}, name), el('dd', {}, figure))),
  );
}

export interface Column {
  name: Child;
  numeric?: boolean;
}

export function numeric(name: string): Column {
  return { name, numeric: true };
}

/** A table that scrolls sideways, by keyboard too, where it is wider than its card. */
export function table(label: string, heads: (string | Column)[], rows: Child[][]): HTMLElement {
  const columns = heads.map((head): Column => (typeof head === 'string' ? { name: head } : head));
  const alignment = (index: number) => columns[index]?.numeric && 'numeric';
  return el(
    'div',
    { class: 'scroller', role: 'group', 'aria-label': label, tabindex: 0 },
    el(
      'table',
      { 'aria-label': label },
      el(
        'thead',
        {},
        el(
          'tr',
          {},
          columns.map(({ name }, index) => el('th', { scope: 'col', class: alignment(index) }, name)),
        ),
      ),
      el(
        'tbody',
        {},
        rows.map((cells) =>
          el(
            'tr',
            {},
            cells.map((cell, index) => el('td', { class: alignment(index) }, cell)),
          ),
        ),
      ),
    ),
  );
}

/** A disabled button stays focusable, so that the keyboard keeps its place on the last page of a table. */
export function button(label: string, onClick: () => void, { disabled = false, key = label } = {}): HTMLElement {
  const attributes = { type: 'button', class: 'button', 'data-key': key, 'aria-disabled': disabled && 'true' };
  return el('button', { ...attributes, click: !disabled && onClick }, label);
}

export function iconButton(name: IconName, label: string, onClick: () => void): HTMLElement {
  return el(
    'button',
    { type: 'button', class: 'icon-button', title: label, 'aria-label': label, click: onClick },
    icon(name),
  );
}

export type Tone = 'good' | 'busy' | 'warning' | 'bad' | 'plain';

export function badge(tone: Tone, ...words: Child[]): HTMLElement {
  return el('span', `badge ${tone}`, words);
}

/** The CSS class of a dataset's colour. It depends on the position in the store, so it is the same on every page. */
export function colourClass(datasets: string[], name: string): string {
  return `series-${Math.max(datasets.indexOf(name), 0) % COLOUR_COUNT}`;
}

export function emptyState(symbol: IconName, title: string, ...explanation: Child[]): HTMLElement {
  return el('div', 'empty', icon(symbol), el('p', 'empty-title', title), explanation);
}

export function errorMessage(failure: unknown): HTMLElement {
  return el('p', { class: 'problem', role: 'alert' }, icon('warning'), el('span', {}, errorSentence(failure)));
}

/** Browsers allow clipboard access only over HTTPS or on localhost. */
export function copyButton(text: string, label: string): Child {
  if (!window.isSecureContext) return undefined;
  const control = iconButton('copy', label, () => {
    const show = (name: IconName) => () => {
      fill(control, icon(name));
    };
    navigator.clipboard.writeText(text).then(show('done'), show('warning'));
    setTimeout(show('copy'), 1500);
  });
  return control;
}

export function commandBlock(text: string): HTMLElement {
  return el('div', 'command', el('pre', {}, text), copyButton(text, 'Copy the command'));
}

/** The first `limit` items, and a button that shows more. */
export function expandableList<T>(all: T[], limit: number, show: (item: T) => Child): Child {
  const rest = all.slice(limit);
  const expand = () => {
    const shown = el('span', { class: 'unfolded', tabindex: -1 }, expandableList(rest, Math.max(limit * 4, 100), show));
    more.replaceWith(shown);
    shown.focus({ preventScroll: true });
  };
  const more = el('button', { type: 'button', class: 'more', click: expand }, `${rest.length} more`);
  return [all.slice(0, limit).map(show), rest.length > 0 && more];
}
