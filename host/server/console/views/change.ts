import type { Plan } from '../../../index.ts';
import { PROGRESS_VERBS } from '../../../manage/wording.ts';
import { api } from '../api.ts';
import { el, fill } from '../dom.ts';
import { listen } from '../stream.ts';
import type { ViewContext } from '../view.ts';
import { button, form, labelled } from '../widgets/controls.ts';
import { type Dialog, openDialog } from '../widgets/dialog.ts';
import { note, problem, row } from '../widgets/layout.ts';
import { consentView, planWarnings } from './consent.ts';

type Operation = 'install' | 'update' | 'rollback';

const TITLES: Record<Operation, string> = {
  install: 'Install a plugin',
  update: 'Update',
  rollback: 'Roll back',
};

export function askForPackage(
  operation: Operation,
  suggestion: string,
  context: ViewContext,
): void {
  const dialog = openDialog(TITLES[operation]);
  const spec = el('input', {
    value: suggestion,
    required: true,
    autocapitalize: 'off',
    spellcheck: 'false',
  });
  const help = 'A name, or name@range. Nothing changes until you approve the plan.';
  dialog.show(
    form(labelled('Package', spec, help), {
      label: 'Review',
      submit: () => review(dialog, operation, spec.value.trim(), context),
      beside: button('Cancel', dialog.close),
    }),
  );
}

/** Plans a change, and makes it if the operator approves. */
export function change(operation: Operation, spec: string, context: ViewContext): void {
  void review(openDialog(TITLES[operation]), operation, spec, context);
}

async function review(
  dialog: Dialog,
  operation: Operation,
  spec: string,
  context: ViewContext,
): Promise<void> {
  const fail = (error: unknown): void => {
    if (dialog.closed.aborted) return void context.refresh(`${spec}: ${(error as Error).message}`);
    const retry = (): void => {
      dialog.close();
      askForPackage(operation, spec, context);
    };
    dialog.show(problem(error), row(button('Try again', retry), button('Close', dialog.close)));
  };
  showProgress(dialog, 'Preparing the plan', 'Cancel');
  const planned = await api<{ id: string; plan: Plan }>('POST', 'plans', { operation, spec }).catch(
    fail,
  );
  if (!planned) return;
  const { id, plan } = planned;
  // A plan that cannot be dropped expires by itself.
  const drop = (): void => void api('DELETE', `plans/${id}`).catch(() => {});
  if (dialog.closed.aborted) return drop();
  dialog.closed.addEventListener('abort', drop);
  // An install that changes no code still makes a plugin stay that came as a requirement.
  if (operation !== 'install' && plan.change === 'none' && plan.requirements.length === 0) {
    return dialog.show(
      note(`${plan.name}@${plan.version} is up to date.`),
      planWarnings(plan),
      row(button('Close', dialog.close)),
    );
  }
  const approve = async (): Promise<void> => {
    dialog.closed.removeEventListener('abort', drop);
    showProgress(dialog, 'Applying the plan', 'Hide');
    await api('POST', `plans/${id}/approve`, {});
    dialog.close();
    await context.refresh(`Installed ${plan.name}@${plan.version}.`);
  };
  dialog.show(
    consentView(plan),
    row(
      button('Approve', () => approve().catch(fail), 'primary'),
      button('Cancel', dialog.close),
    ),
  );
}

function showProgress(dialog: Dialog, opening: string, closeLabel: string): void {
  const status = el(
    'div',
    { class: 'stack', 'aria-live': 'polite' },
    opening,
    el('progress', { 'aria-label': opening }),
  );
  listen('progress', dialog.closed, ({ step, subject, done = 0, total }) => {
    const amount = total ? { value: String(done), max: String(total) } : {};
    fill(
      status,
      `${PROGRESS_VERBS[step]} ${subject}`,
      el('progress', { 'aria-label': opening, ...amount }),
    );
  });
  dialog.show(status, row(button(closeLabel, dialog.close)));
}
