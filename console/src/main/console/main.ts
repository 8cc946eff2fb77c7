import { address, currentRoute } from './address.js';
import { activityOf, forgetActivity } from './hub/activity.js';
import { HubError, failedWith, withFallback } from './hub/http.js';
import { KEEPS_NUMBERS_EXACT } from './hub/json.js';
import { type DatasetCounts, StoreReader, storeNames } from './hub/reads.js';
import { endSession, session, sessionEvents } from './hub/session.js';
import type { View } from './page.js';
import { Shell } from './shell.js';
import { type Child, el, fill } from './ui/dom.js';
import { button, heading, errorMessage } from './ui/widgets.js';
import { datasetView } from './views/dataset.js';
import { newDatasetView } from './views/dataset-settings.js';
import { entityView } from './views/entity.js';
import { importView } from './views/import.js';
import { jobsView } from './views/jobs.js';
import { overviewView } from './views/overview.js';
import { quotasView } from './views/quotas.js';
import { referenceView } from './views/reference.js';
import { searchView } from './views/search.js';
import { signInForm } from './views/sign-in.js';
import { storesView } from './views/stores.js';
import { subscribersView } from './views/subscribers.js';
import { verifyView } from './views/verify.js';

const HUB_VIEWS = new Map<string, View>([
  ['stores', storesView],
  ['quotas', quotasView],
  ['api', referenceView],
]);
const STORE_VIEWS = new Map<string, View>([
  ['', overviewView],
  ['entity', entityView],
  ['import', importView],
  ['new', newDatasetView],
  ['jobs', jobsView],
  ['search', searchView],
  ['subscribers', subscribersView],
  ['verify', verifyView],
]);

const shell = new Shell(() => {
  history.replaceState(null, '', address.home);
  askToSignIn(undefined);
});
let visit = new AbortController();
/** The last store visited, which the navigation keeps showing on pages that belong to no store. */
let storeName = 'default';

function viewAt([first = '', store, section = '', dataset, tab]: string[]): View | undefined {
  if (first !== 'stores' || store === undefined) return HUB_VIEWS.get(first);
  return section === 'datasets' && dataset !== undefined ? datasetView(dataset, tab) : STORE_VIEWS.get(section);
}

/** The first store that has a dataset, so that a hub looks empty only if it is. */
async function landing(signal: AbortSignal): Promise<string> {
  const names = await storeNames(signal);
  for (const name of names) {
    if ((await new StoreReader(name, signal).datasets()).length > 0) return address.overview(name);
  }
  return address.overview(names[0] ?? 'default');
}

async function navigate(): Promise<void> {
  visit.abort();
  visit = new AbortController();
  const { signal } = visit;
  const { segments, parameters } = currentRoute();
  const named = segments[0] === 'stores' ? segments[1] : undefined;
  const store = new StoreReader(named ?? storeName, signal);
  let datasets: DatasetCounts[] = [];
  let content: Child;
  shell.main.setAttribute('aria-busy', 'true');
  try {
    if (segments.length === 0) {
      location.replace(await landing(signal));
      return;
    }
    const view = viewAt(segments);
    if (view === undefined) throw new HubError(404, 'the console has no such page');
    datasets = await withFallback(named === undefined ? [403, 404, 503] : [], store.datasets(), []);
    storeName = store.name;
    const recount = async () => {
      const counts = await store.datasets();
      activityOf(store.name).record(counts);
      shell.list(counts);
      return counts;
    };
    content = await view({ store, datasets, parameters, recount });
  } catch (failure) {
    content = failed(failure);
  }
  if (signal.aborted) return;
  shell.enter(storeName, datasets, parameters.get('text') ?? '');
  show(content);
}

function failed(failure: unknown): Child {
  const title = failedWith(failure, 404)
    ? 'Not found'
    : failedWith(failure, 403)
      ? 'Not allowed'
      : 'This page did not load';
  const retry = button('Try again', () => void navigate());
  return [
    heading(title, { aside: retry }),
    errorMessage(failure),
    el('p', {}, el('a', { href: address.home }, 'Back to the overview')),
  ];
}

/** After navigation, focus moves to the new heading, unless the focused control is on the new page too. */
function show(content: Child): void {
  const moved = shell.root.isConnected;
  if (!moved) fill(document.body, shell.root);
  shell.main.removeAttribute('aria-busy');
  const key = document.activeElement?.getAttribute('data-key');
  shell.main.replaceChildren();
  fill(shell.main, content);
  const title = shell.main.querySelector('h1');
  document.title = `${title?.textContent ?? 'Console'} · Millrace`;
  const kept = [...shell.main.querySelectorAll<HTMLElement>('[data-key]')].find(({ dataset }) => dataset.key === key);
  if (moved) (kept ?? title)?.focus({ preventScroll: true });
  scrollTo(0, 0);
}

function askToSignIn(reason: string | undefined): void {
  visit.abort();
  endSession();
  forgetActivity();
  storeName = 'default';
  shell.main.replaceChildren();
  document.title = 'Sign in · Millrace';
  fill(
    document.body,
    signInForm(reason, () => void navigate()),
  );
  document.querySelector('input')?.focus();
}

if (KEEPS_NUMBERS_EXACT) {
  sessionEvents.addEventListener('refused', () => {
    askToSignIn(session() && 'your session has ended; sign in again to go on');
  });
  addEventListener('hashchange', () => void navigate());
  void navigate();
} else {
  fill(document.body, errorMessage('this browser would round long numbers, so the console needs a newer one'));
}
