import { type Entity, TITLE, readEntity, key, title } from '../hub/entity.js';
import { events } from '../hub/events.js';
import { failedWith } from '../hub/http.js';
import { object, parse } from '../hub/json.js';
import type { Store } from '../hub/reads.js';
import type { Page } from '../page.js';
import { type Child, el, fill, refresh } from '../ui/dom.js';
import { absolute, plural } from '../ui/format.js';
import { pause } from '../ui/live.js';
import { entityLink, showMembers } from '../ui/values.js';
import { badge, button, card, command, empty, problem } from '../ui/widgets.js';
import { curl } from './commands.js';

const MOST_ROWS = 100;
const FIRST_ROWS = 25;
const DRAW_MILLIS = 200;

export async function feedTab({ store }: Page, dataset: string): Promise<Child> {
  const feed = new Feed(store, dataset);
  await feed.start();
  return [
    card(
      'Changes, newest first',
      feed.controls,
      feed.notice,
      feed.list,
      empty('overview', 'No changes yet', 'They appear here as they are written.'),
    ),
    card(
      'Follow it yourself',
      undefined,
      el('div', 'padded', command(curl("-N -H 'Accept: text/event-stream'", store.feed(dataset)))),
    ),
  ];
}

/** The latest changes of a dataset. It keeps a bounded number, and parses only those that it will show. */
class Feed {
  readonly controls = el('div', 'actions');
  readonly notice = el('div', 'notice');
  readonly list = el('ol', 'feed');
  private readonly store: Store;
  private readonly dataset: string;
  private token: string | undefined;
  private state: 'Connecting' | 'Live' | 'Reconnecting' | 'Ended' = 'Connecting';
  private paused = false;
  private received = 0;
  private waiting: string[] = [];
  /** The changes that were read before the stream was, which it may bring again. */
  private known = new Set<string>();

  constructor(store: Store, dataset: string) {
    this.store = store;
    this.dataset = dataset;
  }

  /** Takes the stream's position before reading the latest changes, so that none falls between the two. */
  async start(): Promise<void> {
    this.token = await this.store.feedEnd(this.dataset);
    const latest = await this.store.latestChanges(this.dataset, FIRST_ROWS);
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
          fill(this.notice, problem(failure));
          return;
        }
      }
      this.state = 'Reconnecting';
      await pause(1000);
    }
  }

  private receive(data: string): void {
    this.received++;
    if (this.waiting.push(data) > MOST_ROWS) this.waiting.shift();
  }

  private reset(): void {
    this.waiting = [];
    this.list.replaceChildren();
  }

  private async keepDrawing(): Promise<void> {
    while (!this.store.signal.aborted) {
      this.draw();
      await pause(DRAW_MILLIS);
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
    for (const surplus of [...this.list.children].slice(MOST_ROWS)) surplus.remove();
  }

  private row(change: Entity, style = ''): HTMLElement {
    const store = this.store.name;
    return el(
      'li',
      style,
      el('span', 'muted', absolute(change.recorded)),
      el('span', 'line strong', entityLink(store, change.id, title(change), this.dataset)),
      el('span', 'line', change.deleted ? badge('bad', 'Deleted') : showMembers(store, change, [TITLE])),
    );
  }
}

function identity(change: Entity): string {
  return key({ kind: 'child', entity: change });
}
