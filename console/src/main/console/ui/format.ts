import { el } from './dom.js';

export function count(number: bigint | number): string {
  return number.toLocaleString('en');
}

export function plural(number: bigint | number, one: string, many = `${one}s`): string {
  return `${count(number)} ${Number(number) === 1 ? one : many}`;
}

export function rate(perSecond: number): string {
  return perSecond.toLocaleString('en', { maximumFractionDigits: perSecond < 10 ? 1 : 0 });
}

export function duration(seconds: number): string {
  if (seconds < 1) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 60) return `${Math.floor(seconds)} s`;
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.floor(seconds / 3600)} h` : `${Math.floor(seconds / 86_400)} days`;
}

/** "3 min ago" or "in 3 min", with the exact time as its tooltip. */
export function relativeTime(date: Date | undefined): HTMLElement {
  if (date === undefined) return el('span', 'muted', 'never');
  const age = (Date.now() - date.getTime()) / 1000;
  return timeElement(date, age < -1 ? `in ${duration(-age)}` : age < 5 ? 'just now' : `${duration(age)} ago`);
}

export function absoluteTime(date: Date | undefined): HTMLElement | undefined {
  return date && timeElement(date, date.toLocaleString('en-GB', { dateStyle: 'medium', timeStyle: 'medium' }));
}

function timeElement(date: Date, words: string): HTMLElement {
  return el('time', { datetime: date.toISOString(), title: date.toISOString() }, words);
}

/** Formats an error as a sentence. The hub's messages start in lower case and have no full stop. */
export function errorSentence(failure: unknown): string {
  const message = failure instanceof Error ? failure.message : String(failure);
  return message.charAt(0).toUpperCase() + message.slice(1) + (message.endsWith('.') ? '' : '.');
}

/** Quotes any text as one argument for a POSIX shell. */
export function shellQuote(word: string | URL): string {
  const text = String(word);
  return /^[\w./:][\w./:-]*$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
