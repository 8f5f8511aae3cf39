import { type Child, fill } from './dom.ts';
import type { View, ViewContext } from './view.ts';
import { activityView } from './views/activity.ts';
import { auditView } from './views/audit.ts';
import { doctorView } from './views/doctor.ts';
import { jobsView } from './views/jobs.ts';
import { menusView } from './views/menus.ts';
import { pluginView } from './views/plugin.ts';
import { pluginsView } from './views/plugins.ts';
import { problem } from './widgets/layout.ts';

const ANNOUNCE_MS = 5000;

const VIEWS = new Map<string, View>([
  ['#/menus', menusView],
  ['#/jobs', jobsView],
  ['#/activity', activityView],
  ['#/audit', auditView],
  ['#/doctor', doctorView],
]);

/** Keeps `main` showing the view that the address names. */
export function route(main: HTMLElement, status: HTMLElement, session: AbortSignal): void {
  let shown = new AbortController();
  let announcement: number | undefined;

  async function draw(): Promise<void> {
    shown.abort();
    shown = new AbortController();
    const signal = AbortSignal.any([shown.signal, session]);
    const content = await contentOf({ signal, refresh }).catch(problem);
    if (signal.aborted) return;
    const focused = main.contains(document.activeElement) && document.activeElement?.textContent;
    fill(main, content);
    document.title = `${main.querySelector('h1')?.textContent ?? 'Error'} · Plugpen`;
    if (document.querySelector('dialog')) return;
    const buttons = [...main.querySelectorAll('button')];
    (buttons.find((one) => one.textContent === focused) ?? main).focus({ preventScroll: true });
  }

  function refresh(message?: string): void {
    void draw().then(() => announce(message));
  }

  function announce(message: string | undefined): void {
    fill(status, message);
    clearTimeout(announcement);
    announcement = window.setTimeout(() => fill(status), ANNOUNCE_MS);
  }

  addEventListener('hashchange', () => void draw().then(() => scrollTo(0, 0)), { signal: session });
  void draw();
}

async function contentOf(context: ViewContext): Promise<Child> {
  const name = /^#\/plugins\/(.+)/.exec(location.hash)?.[1];
  if (name) return pluginView(decodeURIComponent(name), context);
  return (VIEWS.get(location.hash) ?? pluginsView)(context);
}
