const KEY = 'millrace.theme';
const root = document.documentElement;

root.dataset.theme = localStorage.getItem(KEY) ?? 'system';

/** Toggles light and dark. Switching back to the system's theme removes the override. */
export function switchTheme(): void {
  const system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
  const overridden = root.dataset.theme !== 'system' && root.dataset.theme !== system;
  root.dataset.theme = overridden ? 'system' : system === 'dark' ? 'light' : 'dark';
  localStorage.setItem(KEY, root.dataset.theme);
}
