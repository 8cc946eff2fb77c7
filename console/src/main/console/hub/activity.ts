import type { DatasetCounts } from './reads.js';

export const WINDOW_MILLIS = 120_000;

/** The number of changes in each dataset between two polls. */
export interface Interval {
  from: number;
  to: number;
  changes: Map<string, number>;
}

/** The recent changes of one store. The hub keeps only totals, so this covers the time since the console opened. */
export class Activity {
  intervals: Interval[] = [];
  private last: { at: number; totals: Map<string, bigint> } | undefined;

  record(datasets: DatasetCounts[]): void {
    const at = Date.now();
    const last = this.last;
    if (last && at - last.at < 500) return;
    this.last = { at, totals: new Map(datasets.map(({ name, changes }) => [name, changes])) };
    this.intervals = this.intervals.filter(({ from }) => from > at - WINDOW_MILLIS);
    if (last && at - last.at < WINDOW_MILLIS) {
      const growth = datasets.map(
        ({ name, changes }) => [name, Number(changes - (last.totals.get(name) ?? 0n))] as const,
      );
      this.intervals.push({ from: last.at, to: at, changes: new Map(growth.filter(([, count]) => count > 0)) });
    }
  }

  /** Changes per second over the last few polls. */
  rate(): number {
    const recent = this.intervals.slice(-3);
    const millis = sum(recent.map(({ from, to }) => to - from));
    return millis === 0 ? 0 : (sum(recent.flatMap(({ changes }) => [...changes.values()])) * 1000) / millis;
  }
}

const stores = new Map<string, Activity>();

export function activityOf(store: string): Activity {
  const activity = stores.get(store) ?? new Activity();
  stores.set(store, activity);
  return activity;
}

export function forgetActivity(): void {
  stores.clear();
}

export function sum(numbers: number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
