import type { Pairs } from '../hub/files.js';
import { type JsonObject, text } from '../hub/json.js';
import { type Child, el, fill, refresh } from '../ui/dom.js';
import { field, selectInput, textInput } from '../ui/fields.js';

const TYPES: [string, string][] = [
  ['', 'As in the file'],
  ['text', 'Text'],
  ['number', 'Number'],
  ['date', 'Date'],
  ['boolean', 'Yes or no'],
  ['json', 'JSON'],
  ['ref', 'Reference'],
];

/** Options that decide whether and what the page writes, and so have controls of their own. */
const RESERVED = /^(dryrun|fullsync|limit|create|filename)$/i;

interface ColumnControls {
  type: HTMLSelectElement;
  template: HTMLInputElement;
}

/** The first rows of a file, with the controls that say how they become entities. */
export class MappingForm {
  readonly root = el('div');
  private readonly id = textInput('', { placeholder: 'id', list: 'import-columns' });
  private readonly suggestions = el('datalist', { id: 'import-columns' });
  private readonly title = selectInput([['', 'None']]);
  private readonly more = textInput('', { placeholder: '--sheet Towns --skip-lines 12' });
  private readonly rowFields = el('div', 'field-row');
  private readonly head = el('thead');
  private readonly body = el('tbody');
  private readonly table = el(
    'div',
    { class: 'scroller mapping', role: 'group', 'aria-label': 'First rows', tabindex: 0, hidden: true },
    el('table', { 'aria-label': 'First rows' }, this.head, this.body),
  );
  private columns = new Map<string, ColumnControls>();

  constructor() {
    fill(
      this.rowFields,
      field('Id', this.id, 'A column, or a template such as https://example.org/town/{code}. {#} is the row’s number.'),
      field('Title', this.title, 'The column that search finds first.'),
    );
    this.rowFields.hidden = true;
    const more = field('More options', this.more, 'Any flags of millrace import, such as those that a note suggests.');
    fill(this.root, el('div', 'fields', this.rowFields, more, this.suggestions), this.table);
  }

  /** Shows what the hub detected. A column that is still there keeps its controls. */
  show(names: string[], rows: JsonObject[]): void {
    if (JSON.stringify(names) !== JSON.stringify([...this.columns.keys()])) {
      this.columns = new Map(names.map((name) => [name, this.columns.get(name) ?? columnControls(name)]));
      const title = this.title.value;
      fill(
        this.title,
        el('option', { value: '' }, 'None'),
        names.map((name) => el('option', { value: name, selected: name === title }, name)),
      );
      fill(
        this.suggestions,
        [...names, '{#}'].map((value) => el('option', { value })),
      );
      const heads = [...this.columns].map(([name, { type, template }]) =>
        el('th', { scope: 'col' }, el('bdi', {}, name), type, template),
      );
      fill(this.head, el('tr', {}, heads));
    }
    const cell = (row: JsonObject, name: string): Child => el('td', {}, el('bdi', 'line', text(row[name])));
    refresh(
      this.body,
      rows.map((row) =>
        el(
          'tr',
          {},
          names.map((name) => cell(row, name)),
        ),
      ),
    );
    this.rowFields.hidden = this.table.hidden = names.length === 0;
  }

  /** Throws if the text among the further options is not flags. */
  options(): Pairs {
    const pairs: Pairs = [
      ['id', this.id.value.trim()],
      ['title', this.title.value],
    ];
    for (const [name, { type, template }] of this.columns) {
      if (type.value === 'ref') pairs.push(['ref', `${name}=${template.value.trim() || '{}'}`]);
      else if (type.value !== '') pairs.push(['type', `${name}=${type.value}`]);
    }
    return [...pairs.filter(([, value]) => value !== ''), ...parseFlags(this.more.value)];
  }
}

function columnControls(name: string): ColumnControls {
  const type = selectInput(TYPES, { 'aria-label': `Type of ${name}` });
  const template = textInput('', { 'aria-label': `Target of ${name}`, placeholder: 'dataset/{}', hidden: true });
  type.addEventListener('input', () => (template.hidden = type.value !== 'ref'));
  return { type, template };
}

/** Splits text as a shell would, into flags and their values. */
function parseFlags(line: string): Pairs {
  const pairs: Pairs = [];
  for (const [word] of line.matchAll(/(?:'[^']*'|"[^"]*"|\S)+/g)) {
    const plain = word.replace(/'([^']*)'|"([^"]*)"/g, '$1$2');
    const flag = word.startsWith('--') ? /^--([^=]*)=?(.*)$/s.exec(plain) : null;
    const last = pairs.at(-1);
    if (flag && RESERVED.test((flag[1] ?? '').replaceAll('-', ''))) throw new Error(`this page sets ${plain} itself`);
    if (flag) pairs.push([flag[1] ?? '', flag[2] ?? '']);
    else if (last?.[1] === '') last[1] = plain;
    else throw new Error(`the option ${plain} does not start with --; put a value with spaces in quotation marks`);
  }
  return pairs;
}
