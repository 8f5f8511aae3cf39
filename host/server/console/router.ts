import { type Child, el, fill } from './dom.ts';
import { currentSection } from './sections.ts';
import { listen } from './stream.ts';
import { latestOnly, type Reload, type ViewContext } from './view.ts';
import { pluginView } from './views/plugin.ts';
import { note, problem } from './widgets/layout.ts';

const ANNOUNCE_MS = 5000;

/** Keeps `main` showing the view that the address names. */
export function route(main: HTMLElement, status: HTMLElement, session: AbortSignal): void {
  const nextView = latestOnly(session);
  /** Brings what is shown up to date. */
  let update = open;
  let announcement: number | undefined;

  async function open(): Promise<void> {
    const signal = nextView();
    const reloads: Reload[] = [];
    const nextReload = latestOnly(signal);
    const stale = el('div', { class: 'stale stack' });
    // A reload that fails leaves the view as it is, with all that was typed into it.
    const reload = async (): Promise<void> => {
      const outdated = nextReload();
      const failure = await Promise.all(reloads.map((one) => one(outdated))).then(
        () => undefined,
        (error: unknown) => [problem(error), note('What follows may be out of date.')],
      );
      if (!outdated.aborted) fill(stale, failure);
    };
    let changedMeanwhile = false;
    update = async () => void (changedMeanwhile = true);
    const { content, next } = await contentOf({
      signal,
      refresh,
      onRefresh: (one) => void reloads.push(one),
    }).then(
      (drawn) => ({ content: drawn, next: reload }),
      (error: unknown) => ({ content: problem(error), next: open }),
    );
    if (signal.aborted) return;
    update = next;
    fill(main, stale, content);
    document.title = `${main.querySelector('h1')?.textContent ?? 'Error'} · Plugpen`;
    if (!document.querySelector('dialog')) main.focus({ preventScroll: true });
    scrollTo(0, 0);
    if (changedMeanwhile) await update();
  }

  async function refresh(message?: string): Promise<void> {
    await update();
    if (message === undefined) return;
    fill(status, message);
    clearTimeout(announcement);
    announcement = window.setTimeout(() => fill(status), ANNOUNCE_MS);
  }

  // Changes of state that came while the stream was down are not sent again.
  let wasOffline = false;
  listen('connected', session, (isLive) => {
    if (isLive && wasOffline) void refresh();
    wasOffline = !isLive;
  });
  addEventListener('hashchange', () => void open(), { signal: session });
  void open();
}

async function contentOf(context: ViewContext): Promise<Child> {
  const name = /^#\/plugins\/(.+)/.exec(location.hash)?.[1];
  return name ? pluginView(decodeURIComponent(name), context) : currentSection().view(context);
}
