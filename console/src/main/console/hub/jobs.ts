import { get, request, url } from './http.js';
import { type JsonObject, integer, object, objects, text, time } from './json.js';
import type { StoreReader } from './reads.js';

export type JobAction = 'run' | 'pause' | 'resume' | 'kill';

export interface Job {
  id: string;
  title: string;
  definition: JsonObject;
  paused: boolean;
  /** The number of entities processed by the current run, if there is one. */
  running: bigint | undefined;
  next: Date | undefined;
  last:
    | {
        start: Date | undefined;
        end: Date | undefined;
        processed: bigint;
        error: string;
        failures: bigint;
        conflicts: bigint;
        twoWay: boolean;
      }
    | undefined;
}

/** Each job, put together from its definition, its status, its last run and its schedule. */
export async function jobs({ name, signal }: StoreReader): Promise<Job[]> {
  const read = (...path: string[]) => get(url(['uda', name, 'jobs', ...path]), signal);
  const [definitions, status, history, schedules] = await Promise.all([
    read(),
    read('_', 'status'),
    read('_', 'history'),
    read('_', 'schedules'),
  ]);
  return objects(definitions).map((definition) => {
    const id = text(definition.id);
    const running = objects(status).find(({ jobId }) => jobId === id);
    const last = objects(history).find((run) => run.id === id);
    const times = objects(object(schedules).entries).flatMap((entry) =>
      entry.jobId === id ? (time(entry.next) ?? []) : [],
    );
    return {
      id,
      title: text(definition.title) || id,
      definition,
      paused: definition.paused === true,
      running: running && integer(running.processed),
      next: times.sort((a, b) => a.getTime() - b.getTime())[0],
      last: last && {
        start: time(last.start),
        end: time(last.end),
        processed: integer(last.processed),
        error: text(last.lastError),
        failures: integer(last.failures),
        conflicts: integer(last.conflicts),
        twoWay: last.twoWay === true,
      },
    };
  });
}

export async function controlJob({ name, signal }: StoreReader, id: string, action: JobAction): Promise<void> {
  await request(url(['uda', name, 'job', id, action]), signal, { method: 'PUT' });
}
