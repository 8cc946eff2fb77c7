import { type Activity, type Interval, WINDOW_MILLIS, sum } from '../hub/activity.js';
import { type Child, el, svg } from './dom.js';
import { plural, rate } from './format.js';
import { colourClass } from './widgets.js';

const MAX_LEGEND_ENTRIES = 8;

/** Changes per second as stacked bars: one bar for each poll, and one colour for each dataset. */
export function chart(activity: Activity, datasets: string[]): Child {
  const { intervals } = activity;
  const end = intervals.at(-1)?.to ?? 0;
  const top = roundUp(Math.max(1, ...intervals.map((interval) => perSecond(interval, total(interval)))));
  const seen = sum(intervals.map(total));
  const active = datasets.filter((name) => intervals.some(({ changes }) => changes.has(name)));
  const percent = (share: number) => `${(share * 100).toFixed(3)}%`;

  const bars = (interval: Interval) => {
    let stacked = 0;
    return [...interval.changes].map(([name, changes]) => {
      const height = perSecond(interval, changes) / top;
      stacked += height;
      const shape = {
        x: percent(1 - (end - interval.from) / WINDOW_MILLIS),
        width: percent(Math.max(interval.to - interval.from - 400, 100) / WINDOW_MILLIS),
        y: percent(1 - stacked),
        height: percent(height),
      };
      return svg(
        'rect',
        { ...shape, class: colourClass(datasets, name) },
        svg('title', {}, `${name}: ${plural(changes, 'change')}`),
      );
    });
  };

  return el(
    'div',
    'chart',
    el(
      'div',
      { class: 'chart-scale', 'aria-hidden': 'true' },
      [top, top / 2, 0].map((mark) => el('span', {}, rate(mark))),
    ),
    el(
      'div',
      'chart-plot',
      svg(
        'svg',
        { role: 'img', 'aria-label': `${plural(seen, 'change')} in the last two minutes` },
        intervals.map(bars),
      ),
      seen === 0 && el('p', 'chart-idle', 'Watching. Changes appear here as they are written.'),
    ),
    el(
      'div',
      { class: 'chart-times', 'aria-hidden': 'true' },
      ['2 min ago', '1 min ago', 'now'].map((mark) => el('span', {}, mark)),
    ),
    el(
      'div',
      'chart-legend',
      active.slice(0, MAX_LEGEND_ENTRIES).map((name) => el('span', `dotted ${colourClass(datasets, name)}`, name)),
    ),
  );
}

function total({ changes }: Interval): number {
  return sum([...changes.values()]);
}

function perSecond({ from, to }: Interval, changes: number): number {
  return (changes * 1000) / (to - from);
}

/** The next round number whose half is round too. */
function roundUp(number: number): number {
  const power = 10 ** Math.floor(Math.log10(number));
  return power * ([1, 2, 4, 6, 8].find((step) => step * power >= number) ?? 10);
}
