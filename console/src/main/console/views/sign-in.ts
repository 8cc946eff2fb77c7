import { signIn, signInWithToken } from '../hub/http.js';
import { brand } from '../shell.js';
import { type Child, el, fill } from '../ui/dom.js';
import { errorMessage } from '../ui/widgets.js';

/** Asks for client credentials, or for a token from an external issuer. */
export function signInForm(reason: string | undefined, done: () => void): HTMLElement {
  const notice = el('div', 'notice', reason !== undefined && errorMessage(reason));
  const input = (name: string, type: string, autocomplete: string) =>
    el('input', { name, type, autocomplete, required: true, autocapitalize: 'off', spellcheck: 'false' });
  const client = input('client', 'text', 'username');
  const secret = input('secret', 'password', 'current-password');
  const token = input('token', 'password', 'off');
  const form = (attempt: () => Promise<void>, ...fields: Child[]) => {
    const submit = (event: Event) => {
      event.preventDefault();
      attempt().then(done, (failure: unknown) => {
        fill(notice, errorMessage(failure));
      });
    };
    return el('form', { submit }, fields);
  };
  return el(
    'main',
    'sign-in',
    el('p', 'brand', brand()),
    el(
      'div',
      'card',
      el('h1', {}, 'Sign in'),
      el(
        'p',
        'muted',
        'The client ',
        el('code', {}, 'admin'),
        ' has the secret in ',
        el('code', {}, 'MILLRACE_ADMIN_SECRET'),
        '.',
      ),
      notice,
      form(
        () => signIn(client.value.trim(), secret.value),
        el('label', {}, 'Client id', client),
        el('label', {}, 'Secret', secret),
        el('button', 'button primary', 'Sign in'),
      ),
      el(
        'details',
        {},
        el('summary', {}, 'Use a token from another issuer'),
        form(
          () => signInWithToken(token.value.trim().replace(/^Bearer +/i, '')),
          el('label', {}, 'Bearer token', token),
          el('button', 'button', 'Use this token'),
        ),
      ),
    ),
  );
}
