import { address } from '../address.js';
import { type Job, type JobAction, jobs, controlJob } from '../hub/jobs.js';
import { type Json, array, object, objects, text } from '../hub/json.js';
import type { View } from '../page.js';
import { type Child, el, fill, refresh } from '../ui/dom.js';
import { count, duration, plural, relativeTime } from '../ui/format.js';
import { poll } from '../ui/live.js';
import { badge, button, emptyState, heading, errorMessage } from '../ui/widgets.js';

export const jobsView: View = async ({ store }) => {
  const content = el('div', 'stack');
  const refusal = el('div', 'notice');
  const act = (job: Job, action: JobAction) => {
    fill(refusal);
    controlJob(store, job.id, action)
      .then(update)
      .catch((failure: unknown) => {
        fill(refusal, errorMessage(failure));
      });
  };
  const update = async () => {
    const all = await jobs(store);
    refresh(content, all.length > 0 ? all.map((job) => showJob(store.name, job, act)) : noJobs(store.name));
  };
  const below = 'Jobs copy changes between datasets, on this hub or on others.';
  return [
    heading('Jobs', { above: el('a', { href: address.overview(store.name) }, store.name), below }),
    await poll(store.signal, update),
    refusal,
    content,
  ];
};

function showJob(store: string, job: Job, act: (job: Job, action: JobAction) => void): HTMLElement {
  const { definition, last } = job;
  const control = (label: string, action: JobAction, slot: string) => {
    const made = button(
      label,
      () => {
        act(job, action);
      },
      { key: `${slot} ${job.id}` },
    );
    made.setAttribute('aria-label', `${label} ${job.title}`);
    return made;
  };
  const fact = (name: string, value: Child) => el('div', {}, el('dt', {}, name), el('dd', {}, value));
  const took = last?.start && last.end && ` in ${duration((last.end.getTime() - last.start.getTime()) / 1000)}`;
  return el(
    'section',
    { class: 'card job', 'aria-label': job.title },
    el(
      'header',
      {},
      el('h2', {}, el('bdi', {}, job.title), state(job)),
      el(
        'div',
        'actions',
        job.running !== undefined ? control('Stop', 'kill', 'run') : control('Run now', 'run', 'run'),
        job.paused ? control('Resume', 'resume', 'pause') : control('Pause', 'pause', 'pause'),
      ),
    ),
    el(
      'dl',
      {},
      fact('From', endpoint(store, definition.source)),
      fact('To', endpoint(store, definition.sink)),
      fact('Runs', [
        objects(definition.triggers).map(trigger),
        job.next && !job.paused && el('p', 'muted', 'next ', relativeTime(job.next)),
      ]),
      fact('Last run', [
        relativeTime(last?.end),
        last && el('p', 'muted', plural(last.processed, 'entity', 'entities'), took),
      ]),
      last &&
        (last.twoWay || last.conflicts > 0n) &&
        fact('Conflicts', [count(last.conflicts), last.twoWay && el('p', 'muted', 'copied both ways')]),
    ),
    last && last.error !== '' && el('pre', 'job-error', last.error),
  );
}

function state({ running, paused, last }: Job): HTMLElement {
  if (running !== undefined) return badge('busy', `Running, ${plural(running, 'entity', 'entities')} so far`);
  if (paused) return badge('plain', 'Paused');
  if (last === undefined) return badge('plain', 'Not run yet');
  return last.error === ''
    ? badge('good', 'Succeeded')
    : badge('bad', last.failures > 1n ? `Failed ${count(last.failures)} times` : 'Failed');
}

/** A source or a sink. A remote address is shown, never linked. */
function endpoint(store: string, json: Json | undefined): Child {
  const { Type, Name, Url, DatasetSources, Datasets } = object(json);
  const names = [Name, ...objects(DatasetSources).map((one) => one.Name), ...array(Datasets)].map(text).filter(Boolean);
  const local = names.map((name) => el('p', {}, el('a', { href: address.dataset(store, name) }, name)));
  const steps = text(Url).split(/(?<=\/)/);
  const remote =
    Url !== undefined &&
    el(
      'bdi',
      {},
      steps.map((step) => [step, el('wbr')]),
    );
  return [remote || (local.length > 0 ? local : 'the whole store'), el('p', 'muted', text(Type))];
}

function trigger(json: Json): HTMLElement {
  const { triggerType, jobType, schedule, monitoredDataset } = object(json);
  const watched = monitoredDataset === '*' ? 'any dataset' : text(monitoredDataset);
  const when = triggerType === 'onchange' ? `when ${watched} changes` : el('code', {}, text(schedule));
  return el('p', {}, when, jobType === 'fullsync' && ', as a full sync');
}

function noJobs(store: string): HTMLElement {
  const hint = el(
    'p',
    {},
    'Add one with ',
    el('code', {}, store === 'default' ? 'POST /jobs' : `POST /uda/${store}/jobs`),
    '. The ',
    el('a', { href: address.reference }, 'API reference'),
    ' has its form.',
  );
  return el('div', 'card', emptyState('jobs', 'No jobs yet', hint));
}
