import { api, TOKEN_REFUSED } from './api.ts';
import { el, fill } from './dom.ts';
import { route } from './router.ts';
import {
  actAs,
  currentToken,
  forgetToken,
  keepToken,
  type Me,
  takeTokenFromLink,
} from './session.ts';
import { connect } from './stream.ts';
import { recordActivity } from './views/activity.ts';
import { signInView } from './views/sign-in.ts';
import { header } from './widgets/header.ts';

let session = new AbortController();

addEventListener('hashchange', () => {
  if (takeTokenFromLink()) void start();
});
addEventListener(TOKEN_REFUSED, (event) => signOut((event as CustomEvent).detail));
takeTokenFromLink();
void start();

async function start(): Promise<void> {
  if (!currentToken()) return askForToken();
  session.abort();
  const { signal } = (session = new AbortController());
  const me = await api<Me>('GET', 'me').catch((error: unknown) => {
    if (!signal.aborted) askForToken(error);
  });
  if (!me || signal.aborted) return;
  actAs(me);
  const main = el('main', { tabindex: '-1' });
  const status = el('div', { class: 'toast', role: 'status' });
  fill(document.body, header(me.caller, leave, signal), main, status);
  recordActivity(signal);
  connect(signal);
  route(main, status, signal);
}

/** The links to plugins' pages that were opened from here end too. */
function leave(): void {
  api('POST', 'sign-out')
    .catch(() => {})
    .finally(() => signOut());
}

function signOut(reason?: unknown): void {
  forgetToken();
  askForToken(reason);
}

function askForToken(reason?: unknown): void {
  session.abort();
  fill(
    document.body,
    signInView(reason, (token) => {
      keepToken(token);
      return start();
    }),
  );
  document.querySelector('input')?.focus();
}
