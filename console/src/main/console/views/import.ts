import { address } from '../address.js';
import { properties } from '../hub/compare.js';
import { items, readEntity } from '../hub/entity.js';
import { type Pairs, importFile } from '../hub/files.js';
import { HubError } from '../hub/http.js';
import { type JsonObject, array, integer, objects, text } from '../hub/json.js';
import { type Page, type View, datasetNames } from '../page.js';
import { type Child, el, fill } from '../ui/dom.js';
import { field, switchField, textInput } from '../ui/fields.js';
import { count, errorSentence, plural } from '../ui/format.js';
import { icon } from '../ui/icons.js';
import { propertyName, showItems } from '../ui/values.js';
import { badge, button, card, errorMessage, heading, table, tiles } from '../ui/widgets.js';
import { MappingForm } from './import-mapping.js';

const TYPING_MILLIS = 350;

/** Each check sends the whole file, so a larger one is checked again only on request. */
const MAX_LIVE_BYTES = 8 << 20;

const MAX_PREVIEW_COLUMNS = 24;

export const importView: View = (page) => {
  const above = el('a', { href: address.overview(page.store.name) }, page.store.name);
  return Promise.resolve([heading('Import a file', { above }), new ImportPage(page).root]);
};

class ImportPage {
  readonly root: HTMLElement;
  private readonly page: Page;
  private readonly dataset: HTMLInputElement;
  private readonly fullSync = el('input');
  private readonly maxDeleted = textInput('', { placeholder: 'No limit', disabled: true });
  private readonly chosen = el('p', 'empty-title', 'Drop a file here');
  private readonly steps = el('div', { class: 'stack', hidden: true });
  private readonly detected = el('span');
  private readonly mappingBox = el('div');
  private readonly messages = el('div', { class: 'stack notice', 'aria-live': 'polite' });
  private readonly preview = el('div', 'stack');
  private readonly controls = el('div', 'actions import-controls');
  private mapping = new MappingForm();
  private file: File | undefined;
  private running = new AbortController();
  private importing = false;
  private timer = 0;

  constructor(page: Page) {
    this.page = page;
    this.dataset = textInput(page.parameters.get('dataset') ?? '', { list: 'import-datasets' });
    const target = el(
      'div',
      'fields',
      el(
        'div',
        'field-row',
        field('Dataset', this.dataset, 'An existing dataset, or the name of a new one.'),
        el(
          'div',
          'labelled',
          switchField('Delete the entities that the file lacks', this.fullSync),
          field('But no more than', this.maxDeleted, 'A share such as 20%. The dataset’s own limit applies too.'),
        ),
      ),
      el(
        'datalist',
        { id: 'import-datasets' },
        datasetNames(page).map((value) => el('option', { value })),
      ),
    );
    fill(
      this.steps,
      card('Destination', undefined, target),
      card('File', this.detected, this.mappingBox),
      this.messages,
      this.preview,
      this.controls,
    );
    this.steps.addEventListener('input', () => {
      this.changed();
    });
    this.root = el('div', 'stack', this.dropZone(), this.steps);
    page.store.signal.addEventListener('abort', () => {
      this.cancel();
    });
  }

  private dropZone(): HTMLElement {
    const picker = el('input', { type: 'file', 'aria-label': 'Choose a file' });
    picker.addEventListener('change', () => {
      this.choose(picker.files?.[0]);
      picker.value = '';
    });
    const formats = 'CSV, Excel, ODS, Parquet, JSON, GeoJSON, XML or RDF, compressed or not';
    const zone = el(
      'label',
      'drop-zone',
      icon('upload'),
      this.chosen,
      el('p', 'muted', formats),
      el('span', 'button', 'Choose a file'),
      picker,
    );
    // On the whole window, as a file that misses the zone would otherwise replace the console.
    const { signal } = this.page.store;
    for (const type of ['dragover', 'dragleave', 'drop'] as const) {
      addEventListener(
        type,
        (event) => {
          if (!event.dataTransfer?.types.includes('Files')) return;
          event.preventDefault();
          zone.classList.toggle('over', type === 'dragover');
          if (type === 'drop') this.choose(event.dataTransfer.files[0]);
        },
        { signal },
      );
    }
    return zone;
  }

  private choose(file: File | undefined): void {
    if (file === undefined || this.importing) return;
    // The same file again has probably been mended, so its options still apply.
    if (file.name !== this.file?.name) {
      this.mapping = new MappingForm();
      fill(this.mappingBox, this.mapping.root);
      if (
        this.dataset.value === '' ||
        (this.file && this.dataset.value === baseName(this.file) && !this.page.parameters.has('dataset'))
      )
        this.dataset.value = baseName(file);
    }
    this.file = file;
    fill(this.chosen, el('bdi', {}, file.name));
    this.steps.hidden = false;
    void this.check();
  }

  private cancel(): void {
    clearTimeout(this.timer);
    this.running.abort();
    this.running = new AbortController();
  }

  /** Import is offered only for the options that were last checked. */
  private changed(): void {
    this.maxDeleted.disabled = !this.fullSync.checked;
    this.cancel();
    this.preview.setAttribute('aria-busy', 'true');
    fill(
      this.controls,
      button('Check', () => void this.check()),
    );
    if ((this.file?.size ?? 0) <= MAX_LIVE_BYTES) this.timer = setTimeout(() => void this.check(), TYPING_MILLIS);
  }

  /** Returns nothing if the request failed, which is then shown, or if a later one has replaced it. */
  private async send(extra: Pairs, doing: string): Promise<JsonObject | undefined> {
    this.cancel();
    const { signal } = this.running;
    const bar = el('progress', { max: 1, value: 0, 'aria-label': doing });
    const phase = el('span', 'muted', 'Sending…');
    const onProgress = (share: number) => {
      bar.value = share;
      if (share < 1) return;
      bar.removeAttribute('value');
      fill(phase, `${doing}…`);
    };
    fill(this.controls, bar, phase);
    try {
      const name = this.dataset.value.trim();
      if (name === '' || this.file === undefined) throw new Error('name the dataset to import into');
      const options: Pairs = [
        ...this.mapping.options(),
        ['fullSync', String(this.fullSync.checked)],
        ['maxDeleted', this.fullSync.checked ? this.maxDeleted.value.trim() : ''],
        ...extra,
      ];
      const answer = await importFile(this.page.store, name, this.file, options, signal, onProgress);
      return signal.aborted ? undefined : answer;
    } catch (failure) {
      if (signal.aborted) return undefined;
      const details = failure instanceof HubError ? failure.details : {};
      this.describe(details);
      fill(this.messages, errorMessage(failure), list('faults', details.lines), list('notes', details.notes));
      fill(this.preview);
      // The message may be below the edge of the window, and these controls never are.
      fill(
        this.controls,
        button('Check', () => void this.check()),
        el('span', 'line refusal', errorSentence(failure)),
      );
      return undefined;
    } finally {
      if (!signal.aborted) this.preview.removeAttribute('aria-busy');
    }
  }

  private describe({ format, columns, rows }: JsonObject): void {
    if (format === undefined) return;
    fill(this.detected, badge('plain', text(format)));
    // A refusal that came before any row was read leaves the user's choices in place.
    if (array(columns).length > 0) this.mapping.show(array(columns).map(text), objects(rows));
  }

  private async check(): Promise<void> {
    const answer = await this.send([['dryRun', 'true']], 'Checking');
    if (answer === undefined) return;
    this.describe(answer);
    fill(this.messages, list('notes', answer.notes));
    fill(this.preview, figures(answer), entityPreview(this.page.store.name, objects(answer.entities)));
    const deleted = integer(answer.deleted);
    const label = `Import ${plural(integer(answer.received), 'entity', 'entities')}${deleted > 0n ? ` and delete ${count(deleted)}` : ''}`;
    const start = button(label, () => void this.run());
    start.classList.add(deleted > 0n ? 'danger' : 'primary');
    fill(this.controls, start);
  }

  private async run(): Promise<void> {
    const fields = [...this.steps.querySelectorAll<HTMLElement>('.card')];
    const lock = (locked: boolean) => {
      this.importing = locked;
      for (const part of fields) part.inert = locked;
    };
    lock(true);
    const answer = await this.send([], 'Importing');
    lock(false);
    if (answer === undefined) return;
    const open = el(
      'a',
      { class: 'button primary', href: address.dataset(this.page.store.name, this.dataset.value.trim()) },
      'Open the dataset',
    );
    fill(this.messages, list('notes', answer.notes));
    fill(this.preview, figures(answer));
    fill(
      this.controls,
      open,
      el(
        'span',
        { role: 'status' },
        badge('good', `Imported ${plural(integer(answer.received), 'entity', 'entities')}`),
      ),
    );
    open.focus();
    // Only the navigation shows these counts, so a failure does not concern the import.
    await this.page.recount().catch(() => undefined);
  }
}

function baseName({ name }: File): string {
  return name.replace(/(\.[a-z0-9]{1,8})+$/i, '');
}

function list(kind: 'notes' | 'faults', sentences: JsonObject[string] | undefined): Child {
  const all = array(sentences).map((sentence) => el('li', {}, text(sentence)));
  return (
    all.length > 0 && el('ul', { class: `import-${kind}`, 'aria-label': kind === 'notes' ? 'Notes' : 'Faults' }, all)
  );
}

/** A caller who may not read the dataset gets no comparison, and a write does not tell new entities from changed ones. */
function figures(answer: JsonObject): Child {
  const names = {
    new: 'New',
    changed: answer.dryRun ? 'Changed' : 'New or changed',
    unchanged: 'Unchanged',
    deleted: 'Deleted',
    skipped: 'Rows left out',
  };
  const known = Object.entries(names).filter(
    ([key]) => answer[key] !== undefined && (key !== 'skipped' || integer(answer[key]) > 0n),
  );
  return tiles(known.map(([key, name]) => [name, count(integer(answer[key]))]));
}

function entityPreview(store: string, answer: JsonObject[]): Child {
  const entities = answer.map(readEntity);
  const shown = properties(entities).slice(0, MAX_PREVIEW_COLUMNS);
  const rows = entities.map(({ id, members }) => [
    el('bdi', 'uri full-id', id),
    ...shown.map((property) => {
      const value = members.get(property);
      return value && el('span', 'line', showItems(store, items(value), 'line'));
    }),
  ]);
  const heads = ['Id', ...shown.map((property) => ({ name: propertyName(property) }))];
  return rows.length > 0 && card('First entities', undefined, table('First entities', heads, rows));
}
