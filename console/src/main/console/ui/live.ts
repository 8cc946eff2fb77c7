import { type Child, el, fill } from './dom.js';
import { errorMessage } from './widgets.js';

const POLL_MILLIS = 2000;

export function sleep(millis: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, millis));
}

/**
 * Runs `update` now, and then every two seconds while the page is visible. A failure of the first run is thrown. A
 * later failure is shown in the returned element until an update succeeds, and the content stays.
 */
export async function poll(
  signal: AbortSignal,
  update: () => Promise<void>,
  millis = POLL_MILLIS,
): Promise<HTMLElement> {
  const notice = el('div', 'notice');
  const pollLoop = async () => {
    for (;;) {
      await sleep(millis);
      if (signal.aborted) return;
      if (document.hidden) continue;
      try {
        await update();
        fill(notice);
      } catch (failure) {
        const shown = errorMessage(failure);
        shown.append(el('span', {}, 'Trying again…'));
        if (notice.textContent !== shown.textContent) fill(notice, shown);
      }
    }
  };
  await update();
  void pollLoop();
  return notice;
}

/** Returns a function that fills `container` with loaded content, or with the error. The last call wins. */
export function loader(container: HTMLElement): (load: () => Promise<Child>) => void {
  let calls = 0;
  return (load) => {
    const call = ++calls;
    container.setAttribute('aria-busy', 'true');
    void load()
      .catch(errorMessage)
      .then((content) => {
        if (call !== calls) return;
        container.removeAttribute('aria-busy');
        fill(container, content);
      });
  };
}
