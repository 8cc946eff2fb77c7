import { address } from '../address.js';
import { changeDataset, createDataset, deleteDataset, exportFile } from '../hub/files.js';
import { array, text } from '../hub/json.js';
import type { Page, View } from '../page.js';
import { type Child, el } from '../ui/dom.js';
import { actionForm, field, selectInput, switchField, textInput } from '../ui/fields.js';
import { plural } from '../ui/format.js';
import { badge, card, heading } from '../ui/widgets.js';

const EXPORTS: [string, string][] = [
  ['format=xlsx', 'Excel workbook'],
  ['format=csv&zip=true', 'CSV with its metadata (zip)'],
  ['format=csv', 'CSV alone'],
  ['format=uda', 'JSON (Universal Data API)'],
  ['format=wod', 'JSON (Web of Data)'],
  ['format=ndjson', 'JSON Lines'],
  ['format=ntriples', 'N-Triples'],
  ['format=nquads', 'N-Quads'],
  ['format=trig', 'TriG'],
];

/** How long the browser is given to start saving a download. */
const DOWNLOAD_MILLIS = 60_000;

const SEARCH_HINT = 'Besides titles and descriptions. Names or URIs, separated by spaces.';

const LIMIT_HINT = 'A full sync that would delete more than this share, such as 20%, is refused.';

function words({ value }: HTMLInputElement): string[] {
  return value.split(/\s+/).filter(Boolean);
}

export const newDatasetView: View = ({ store }) => {
  const name = textInput('', { required: true });
  const search = textInput();
  const maxDeleted = textInput('', { placeholder: 'No limit' });
  const replayWindow = textInput('', { placeholder: '7d' });
  const partitions = el('input', { type: 'number', min: 1, max: 64, value: 1, required: true });
  const history = el('input', { checked: true });
  const create = async () => {
    await createDataset(store, name.value.trim(), {
      search: words(search),
      history: history.checked,
      maxDeleted: maxDeleted.value.trim() || undefined,
      partitions: partitions.valueAsNumber,
      replayWindow: replayWindow.value.trim() || undefined,
    });
    location.hash = address.dataset(store.name, name.value.trim());
    return undefined;
  };
  const fields = [
    field('Name', name),
    field('Searched properties', search, SEARCH_HINT),
    field('Deletion limit', maxDeleted, LIMIT_HINT),
    field('Replay window', replayWindow, 'How long the feed keeps every version.'),
    field('Partitions', partitions),
    switchField('Keep every earlier version', history),
  ];
  return Promise.resolve([
    heading('New dataset', { above: el('a', { href: address.overview(store.name) }, store.name) }),
    el('div', 'card narrow', actionForm('Create', 'primary', fields, create)),
  ]);
};

export function exportTab({ store }: Page, dataset: string): Promise<Child> {
  const format = selectInput(EXPORTS);
  const download = async () => {
    const { file, name, note } = await exportFile(store, dataset, format.value);
    const href = URL.createObjectURL(file);
    el('a', { href, download: name }).click();
    setTimeout(() => {
      URL.revokeObjectURL(href);
    }, DOWNLOAD_MILLIS);
    return [el('p', {}, badge('good', 'Downloaded'), ' ', el('bdi', {}, name)), note && el('p', 'caution', note)];
  };
  const hint = 'Edit the file and import it again: only what you edited changes. CSV alone keeps no types.';
  return Promise.resolve(
    el('div', 'card narrow', actionForm('Download', 'primary', field('Format', format, hint), download)),
  );
}

export async function settingsTab({ store }: Page, dataset: string): Promise<Child> {
  const settings = await store.settings(dataset);
  const name = textInput(dataset, { required: true });
  const search = textInput(array(settings.search).map(text).join(' '));
  const maxDeleted = textInput(text(settings.maxDeleted), { placeholder: 'No limit' });
  const save = async () => {
    const renamed = name.value.trim();
    await changeDataset(store, dataset, {
      ID: renamed,
      search: words(search),
      maxDeleted: maxDeleted.value.trim() || null,
    });
    if (renamed !== dataset) location.replace(address.dataset(store.name, renamed, 'settings'));
    return badge('good', 'Saved');
  };
  const confirmation = textInput();
  const remove = async () => {
    if (confirmation.value !== dataset) throw new Error('the name does not match, so nothing was deleted');
    await deleteDataset(store, dataset);
    location.replace(address.overview(store.name));
    return undefined;
  };
  const replayWindow = text(settings.replayWindow).replace(/^PT(\d+)H$/, (_all, hours: string) =>
    Number(hours) % 24 === 0 ? plural(Number(hours) / 24, 'day') : `${hours} h`,
  );
  const fixed = `Fixed at creation: partitions ${text(settings.partitions)}, replay window ${replayWindow}, history ${settings.history === false ? 'not ' : ''}kept.`;
  const fields = [
    field('Name', name),
    field('Searched properties', search, SEARCH_HINT),
    field('Deletion limit', maxDeleted, LIMIT_HINT),
    el('p', 'muted', fixed),
  ];
  const warning = 'Its entities, their history and its feed are deleted for good.';
  return el(
    'div',
    'stack narrow',
    card('Settings', undefined, actionForm('Save', 'primary', fields, save)),
    card(
      'Delete',
      undefined,
      actionForm('Delete this dataset', 'danger', field('Type its name to confirm', confirmation, warning), remove),
    ),
  );
}
