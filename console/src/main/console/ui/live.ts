import { type Child, el, fill } from './dom.js';
import { problem } from './widgets.js';

const POLL_MILLIS = 2000;

export function pause(millis: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, millis));
}

/**
 * Runs `update` now, and again every two seconds while the page is shown. The first failure is thrown. A later one shows
 * in the returned element until an update succeeds, and what was on the page stays.
 */
export async function poll(
  signal: AbortSignal,
  update: () => Promise<void>,
  millis = POLL_MILLIS,
): Promise<HTMLElement> {
  const notice = el('div', 'notice');
  const again = async () => {
    for (;;) {
      await pause(millis);
      if (signal.aborted) return;
      if (document.hidden) continue;
      try {
        await update();
        fill(notice);
      } catch (failure) {
        const shown = problem(failure);
        shown.append(el('span', {}, 'Trying again…'));
        if (notice.textContent !== shown.textContent) fill(notice, shown);
      }
    }
  };
  await update();
  void again();
  return notice;
}

/** Gives a function that fills `place` with what its argument loads, or with the failure. The last call wins. */
export function loader(place: HTMLElement): (load: () => Promise<Child>) => void {
  let calls = 0;
  return (load) => {
    const call = ++calls;
    place.setAttribute('aria-busy', 'true');
    void load()
      .catch(problem)
      .then((content) => {
        if (call !== calls) return;
        place.removeAttribute('aria-busy');
        fill(place, content);
      });
  };
}
