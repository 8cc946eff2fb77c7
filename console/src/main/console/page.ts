import type { DatasetCounts, Store } from './hub/reads.js';
import type { Child } from './ui/dom.js';

/** What a view is given. The store's signal fires when the page is left. */
export interface Page {
  store: Store;
  /** The store's datasets as the page was entered. */
  datasets: DatasetCounts[];
  parameters: URLSearchParams;
  /** Reads the counts again, for the navigation and the chart too. */
  recount: () => Promise<DatasetCounts[]>;
}

/** Loads a page's content, which starts with a heading. */
export type View = (page: Page) => Promise<Child>;

export function datasetNames({ datasets }: Page): string[] {
  return datasets.map(({ name }) => name);
}
