import { type Child, el, fill } from './dom.js';
import { count } from './format.js';
import { loader } from './live.js';
import { button } from './widgets.js';

export interface LoadedPage {
  content: Child;
  rows: number;
  /** The token of the next page, if there is one. */
  next: string | undefined;
}

/** A card that shows one page at a time. The tokens that led to a page are in the history entry, so Back returns to it. */
export async function pager(
  noun: string,
  size: number,
  load: (token: string | undefined) => Promise<LoadedPage>,
): Promise<HTMLElement> {
  const container = el('div', 'card');
  const show = loader(container);

  const page = async (tokens: string[]): Promise<Child> => {
    const { content, rows, next } = await load(tokens.at(-1));
    history.replaceState(tokens, '');
    const before = tokens.length * size;
    const pageButton = (label: string, to: string[], disabled: boolean) =>
      button(
        label,
        () => {
          show(() => page(to));
          scrollTo(0, 0);
        },
        { disabled },
      );
    return [
      content,
      before + rows > 0 &&
        el(
          'footer',
          'pager',
          el(
            'p',
            { class: 'muted', role: 'status' },
            rows > 0 && `${noun} ${count(before + 1)} to ${count(before + rows)}`,
          ),
          (before > 0 || next !== undefined) &&
            el(
              'div',
              'actions',
              pageButton('First', [], before === 0),
              pageButton('Previous', tokens.slice(0, -1), before === 0),
              pageButton('Next', [...tokens, next ?? ''], next === undefined),
            ),
        ),
    ];
  };

  const saved: unknown = history.state;
  fill(container, await page(Array.isArray(saved) ? saved.map(String) : []));
  return container;
}
