import { type Child, el, fill } from './dom.js';
import { errorMessage } from './widgets.js';

let hints = 0;

export function field(label: string, control: HTMLElement, hint?: Child): HTMLElement {
  const id = `hint-${++hints}`;
  if (hint) control.setAttribute('aria-describedby', id);
  return el('div', 'labelled', el('label', {}, el('span', {}, label), control), hint && el('small', { id }, hint));
}

export function textInput(value = '', attributes: Record<string, string | boolean> = {}): HTMLInputElement {
  return el('input', { type: 'text', value, autocomplete: 'off', spellcheck: 'false', ...attributes });
}

/** Each choice is a value and its label. */
export function selectInput(choices: [string, string][], attributes: Record<string, string> = {}): HTMLSelectElement {
  return el(
    'select',
    attributes,
    choices.map(([value, label]) => el('option', { value }, label)),
  );
}

export function switchField(label: string, control: HTMLInputElement): HTMLElement {
  control.type = 'checkbox';
  control.setAttribute('role', 'switch');
  return el('label', 'switch', control, label);
}

/** A form with one button. It runs one action at a time, and shows what that returns or why it failed. */
export function actionForm(
  label: string,
  tone: 'primary' | 'danger',
  fields: Child,
  action: () => Promise<Child>,
): HTMLElement {
  const outcome = el('div', { role: 'status', class: 'notice' });
  const submit = (event: Event) => {
    event.preventDefault();
    if (form.hasAttribute('aria-busy')) return;
    form.setAttribute('aria-busy', 'true');
    fill(outcome);
    void action()
      .catch(errorMessage)
      .then((content) => {
        form.removeAttribute('aria-busy');
        fill(outcome, content);
      });
  };
  const form = el(
    'form',
    { class: 'fields', submit },
    fields,
    el('div', 'actions', el('button', { class: `button ${tone}` }, label)),
    outcome,
  );
  return form;
}
