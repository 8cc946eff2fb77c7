import { type Entity, TITLE, readEntity, valueKey, title } from '../hub/entity.js';
import { events } from '../hub/events.js';
import { failedWith } from '../hub/http.js';
import { object, parse } from '../hub/json.js';
import type { StoreReader } from '../hub/reads.js';
import type { Page } from '../page.js';
import { type Child, el, fill, refresh } from '../ui/dom.js';
import { absoluteTime, plural } from '../ui/format.js';
import { sleep } from '../ui/live.js';
import { entityLink, showMembers } from '../ui/values.js';
import { badge, button, card, commandBlock, emptyState, errorMessage } from '../ui/widgets.js';
import { curl } from './commands.js';

const MAX_ROWS = 100;
const INITIAL_ROWS = 25;
const RENDER_INTERVAL_MILLIS = 200;

export async function feedTab({ store }: Page, dataset: string): Promise<Child> {
  const feed = new LiveFeed(store, dataset);
  await feed.start();
  return [
    card(
      'Changes, newest first',
      feed.controls,
      feed.notice,
      feed.list,
      emptyState('overview', 'No changes yet', 'They appear here as they are written.'),
    ),
    card(
      'Follow it yourself',
      undefined,
      el('div', 'padded', commandBlock(curl("-N -H 'Accept: text/event-stream'", store.feed(dataset)))),
    ),
  ];
}

/** The latest changes of a dataset. It keeps a bounded number, and parses only those that it will show. */
class LiveFeed {
  readonly controls = el('div', 'actions');
  readonly notice = el('div', 'notice');
  readonly list = el('ol', 'feed');
  private readonly store: StoreReader;
  private readonly dataset: string;
  private token: string | undefined;
  private state: 'Connecting' | 'Live' | 'Reconnecting' | 'Ended' = 'Connecting';
  private paused = false;
  private received = 0;
  private waiting: string[] = [];
  /** The changes loaded before the stream started, which the stream may repeat. */
  private known = new Set<string>();

  constructor(store: StoreReader, dataset: string) {
    this.store = store;
    this.dataset = dataset;
  }

  /** Gets the stream's position before loading the latest changes, so that none is missed in between. */
  async start(): Promise<void> {
    this.token = await this.store.feedEnd(this.dataset);
    const latest = await this.store.latestChanges(this.dataset, INITIAL_ROWS);
    this.known = new Set(latest.map(identity));
    fill(
      this.list,
      latest.toSorted((a, b) => Number(b.recorded) - Number(a.recorded)).map((change) => this.row(change)),
    );
    void this.follow();
    void this.keepDrawing();
  }

  private async follow(): Promise<void> {
    const { signal } = this.store;
    while (!signal.aborted) {
      try {
        for await (const batch of events(this.store.feed(this.dataset, { since: this.token }), signal)) {
          this.state = 'Live';
          for (const { type, id, data } of batch) {
            this.token = id ?? this.token;
            if (type === 'reset') this.reset();
            else if (type === 'message' && data !== '') this.receive(data);
          }
        }
      } catch (failure) {
        if (failedWith(failure, 400, 403, 404)) {
          this.state = 'Ended';
          fill(this.notice, errorMessage(failure));
          return;
        }
      }
      this.state = 'Reconnecting';
      await sleep(1000);
    }
  }

  private receive(data: string): void {
    this.received++;
    if (this.waiting.push(data) > MAX_ROWS) this.waiting.shift();
  }

  private reset(): void {
    this.waiting = [];
    this.list.replaceChildren();
  }

  private async keepDrawing(): Promise<void> {
    while (!this.store.signal.aborted) {
      this.draw();
      await sleep(RENDER_INTERVAL_MILLIS);
    }
  }

  private draw(): void {
    const toggle = () => {
      this.paused = !this.paused;
      this.draw();
    };
    const live = this.state === 'Live';
    refresh(
      this.controls,
      el('span', 'muted', plural(this.received, 'new change')),
      el(
        'span',
        { role: 'status' },
        live && this.paused ? badge('plain', 'Paused') : badge(live ? 'good' : 'warning', this.state),
      ),
      button(this.paused ? 'Resume' : 'Pause', toggle, { key: 'pause' }),
    );
    if (this.paused) return;
    const changes = this.waiting.splice(0).map((data) => readEntity(object(parse(data))));
    for (const change of changes.filter((change) => !this.known.has(identity(change)))) {
      this.list.prepend(this.row(change, 'fresh'));
    }
    for (const surplus of [...this.list.children].slice(MAX_ROWS)) surplus.remove();
  }

  private row(change: Entity, style = ''): HTMLElement {
    const store = this.store.name;
    return el(
      'li',
      style,
      el('span', 'muted', absoluteTime(change.recorded)),
      el('span', 'line strong', entityLink(store, change.id, title(change), this.dataset)),
      el('span', 'line', change.deleted ? badge('bad', 'Deleted') : showMembers(store, change, [TITLE])),
    );
  }
}

function identity(change: Entity): string {
  return valueKey({ kind: 'child', entity: change });
}
