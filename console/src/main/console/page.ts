import type { DatasetCounts, StoreReader } from './hub/reads.js';
import type { Child } from './ui/dom.js';

/** The input of a view. The store's signal aborts when the user leaves the page. */
export interface Page {
  store: StoreReader;
  /** The store's datasets when the page was opened. */
  datasets: DatasetCounts[];
  parameters: URLSearchParams;
  /** Reloads the counts, and updates the navigation and the chart. */
  recount: () => Promise<DatasetCounts[]>;
}

/** Loads a page's content, which starts with a heading. */
export type View = (page: Page) => Promise<Child>;

export function datasetNames({ datasets }: Page): string[] {
  return datasets.map(({ name }) => name);
}
