import { el } from '../dom.ts';
import { ROOT } from '../root.ts';
import { allowedSections, currentSection } from '../sections.ts';
import { listen } from '../stream.ts';
import { button } from './controls.ts';

export function header(caller: string, signOut: () => void, signal: AbortSignal): HTMLElement {
  const links = allowedSections().map(({ label, hash }) => el('a', { href: hash }, label));
  const markCurrent = (): void => {
    const { hash } = currentSection();
    for (const link of links) link.ariaCurrent = link.hash === hash ? 'page' : null;
  };
  addEventListener('hashchange', markCurrent, { signal });
  markCurrent();

  const connection = el('span', { class: 'badge' }, 'connecting');
  listen('connected', signal, (isLive) => {
    connection.textContent = isLive ? 'live' : 'offline';
    connection.className = `badge ${isLive ? 'good' : 'warn'}`;
  });

  return el(
    'header',
    { class: 'top' },
    el(
      'span',
      { class: 'brand' },
      el('img', { src: `${ROOT}console/icon.svg`, alt: '' }),
      'Plugpen',
    ),
    el('nav', { 'aria-label': 'Sections' }, links),
    el(
      'div',
      { class: 'row account' },
      connection,
      el('span', { class: 'muted' }, caller),
      button('Sign out', signOut),
    ),
  );
}
