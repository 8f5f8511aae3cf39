import { el } from '../dom.ts';
import { form, labelled } from '../widgets/controls.ts';
import { problem } from '../widgets/layout.ts';

export function signInView(
  refusal: unknown,
  signIn: (token: string) => Promise<void>,
): HTMLElement {
  const token = el('input', { type: 'password', required: true, autocomplete: 'off' });
  const help =
    'Open the link that "plugpen serve" prints, or make a token with "plugpen token create".';
  return el(
    'main',
    { class: 'card sign-in' },
    el('h1', {}, 'Sign in to Plugpen'),
    refusal !== undefined && problem(refusal),
    form(labelled('Token', token, help), {
      label: 'Sign in',
      submit: () => signIn(token.value.trim()),
    }),
  );
}
