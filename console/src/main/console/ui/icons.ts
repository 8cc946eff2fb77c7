import { svg } from './dom.js';

/** SVG paths on a 24 by 24 grid. */
const PATHS = {
  overview: 'M3 12h4l3-8 4 16 3-8h4',
  stores: 'M4 6c0-4 16-4 16 0s-16 4-16 0v12c0 4 16 4 16 0V6M4 12c0 4 16 4 16 0',
  dataset: 'M4 5h16v14H4zM4 10h16M10 10v9',
  upload: 'M12 16V4M7 9l5-5 5 5M4 16v4h16v-4',
  add: 'M12 5v14M5 12h14',
  subscribers: 'M4 4a16 16 0 0 1 16 16M4 11a9 9 0 0 1 9 9M4.5 19a.5.5 0 1 0 1 0 .5.5 0 1 0-1 0',
  jobs: 'M4 8h15l-4-4M20 16H5l4 4',
  api: 'M8 7l-5 5 5 5M16 7l5 5-5 5M13.5 5l-3 14',
  search: 'M4 11a7 7 0 1 0 14 0 7 7 0 1 0-14 0M16 16l5 5',
  theme: 'M20 14.5A8.5 8.5 0 0 1 9.5 4 8.5 8.5 0 1 0 20 14.5z',
  copy: 'M9 9h11v11H9zM5 15H4V4h11v1',
  done: 'M5 13l4 4L19 7',
  warning: 'M12 4l9 16H3zM12 10v4M12 17v.1',
  outside: 'M14 4h6v6M20 4l-9 9M18 14v6H4V6h6',
  leave: 'M10 4H4v16h6M9 12h12l-4-4M21 12l-4 4',
};

export type IconName = keyof typeof PATHS;

export function icon(name: IconName): SVGElement {
  return svg('svg', { class: 'icon', viewBox: '0 0 24 24', 'aria-hidden': 'true' }, svg('path', { d: PATHS[name] }));
}
