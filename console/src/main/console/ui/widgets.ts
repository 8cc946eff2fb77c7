import { type Child, el, fill } from './dom.js';
import { sentence } from './format.js';
import { type IconName, icon } from './icons.js';

const SERIES = 6;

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
export function button(label: string, act: () => void, { disabled = false, key = label } = {}): HTMLElement {
  const attributes = { type: 'button', class: 'button', 'data-key': key, 'aria-disabled': disabled && 'true' };
  return el('button', { ...attributes, click: !disabled && act }, label);
}

export function iconButton(name: IconName, label: string, act: () => void): HTMLElement {
  return el(
    'button',
    { type: 'button', class: 'icon-button', title: label, 'aria-label': label, click: act },
    icon(name),
  );
}

export type Tone = 'good' | 'busy' | 'warning' | 'bad' | 'plain';

export function badge(tone: Tone, ...words: Child[]): HTMLElement {
  return el('span', `badge ${tone}`, words);
}

/** The class that colours a dataset, by its place in the store, so that it has one colour on every page. */
export function series(datasets: string[], name: string): string {
  return `series-${Math.max(datasets.indexOf(name), 0) % SERIES}`;
}

export function empty(symbol: IconName, title: string, ...explanation: Child[]): HTMLElement {
  return el('div', 'empty', icon(symbol), el('p', 'empty-title', title), explanation);
}

export function problem(failure: unknown): HTMLElement {
  return el('p', { class: 'problem', role: 'alert' }, icon('warning'), el('span', {}, sentence(failure)));
}

/** Browsers give the clipboard only to pages on HTTPS or on the same machine. */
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

export function command(text: string): HTMLElement {
  return el('div', 'command', el('pre', {}, text), copyButton(text, 'Copy the command'));
}

/** The first `most` items, and a button that adds the next. */
export function folded<T>(all: T[], most: number, show: (item: T) => Child): Child {
  const rest = all.slice(most);
  const unfold = () => {
    const shown = el('span', { class: 'unfolded', tabindex: -1 }, folded(rest, Math.max(most * 4, 100), show));
    more.replaceWith(shown);
    shown.focus({ preventScroll: true });
  };
  const more = el('button', { type: 'button', class: 'more', click: unfold }, `${rest.length} more`);
  return [all.slice(0, most).map(show), rest.length > 0 && more];
}
