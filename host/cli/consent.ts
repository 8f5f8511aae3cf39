import { createInterface } from 'node:readline';
import { type Plan, PlugpenError } from '../index.ts';
import { newGrants } from '../manage/change/types.ts';
import { originText } from '../manage/wording.ts';
import { type Field, fields, optional, treeLines } from './format.ts';
import type { Session } from './session.ts';

const ADJUSTED = { state: 'State', order: 'Order', settings: 'Settings' };

/** Shows a plan, and asks if it has a new grant. With nobody to ask, it fails and never waits. */
export async function askConsent(plan: Plan, session: Session): Promise<boolean> {
  session.output.note(planText(plan));
  const wanted = plan.change === 'uninstall' ? ['its removal'] : newGrants(plan);
  if (session.flags.yes || wanted.length === 0) return true;
  if (process.stdin.isTTY && process.stderr.isTTY) return confirm('Approve?', session);
  const message = `${plan.name}@${plan.version} needs consent for ${wanted.join(', ')}.`;
  throw new PlugpenError('APPROVAL_REQUIRED', message, {
    hint: 'Review the plan, then add --yes, or run the command in a terminal to be asked.',
  });
}

/** The grants come last, so that a long tree cannot push them away from the question. */
export function planText(plan: Plan): string {
  const { change, name, version, previousVersion, grants } = plan;
  if (change === 'uninstall') return `${name}@${version} is to be uninstalled, and its data kept`;
  const adjustments = (plan.adjustments ?? []).map(({ of, description }): Field => [
    ADJUSTED[of],
    description,
  ]);
  if (change === 'none' && adjustments.length > 0) return fields(`${name}@${version}`, adjustments);
  const from = change === 'update' ? ` (now ${previousVersion})` : '';
  const own = fields(`${name}@${version}${from}`, [
    ...optional('Title', plan.title),
    ...optional('Author', plan.author),
    ['Description', plan.description ?? ''],
    ['From', originText(plan.origin)],
    ...optional('From outside', plan.outside),
    ['Dependencies', treeLines(plan.dependencies)],
    ...adjustments,
    ...plan.warnings.map((warning): Field => ['Warning', warning]),
    ...optional(
      'Advisories',
      plan.unchecked?.map(({ reason }) => `Not checked. ${reason}`),
    ),
    ['Grants', grants.map((grant) => `${grant.isNew ? '(new) ' : ''}${grant.description}`)],
  ]);
  return [...plan.requirements.map(planText), own].join('\n');
}

async function confirm(question: string, { output, signal }: Session): Promise<boolean> {
  signal.throwIfAborted();
  output.note(`${question} [y/N] `, '');
  const lines = createInterface({ input: process.stdin, terminal: false, signal });
  const answer = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (answer.done) output.note('');
  return !answer.done && /^y(?:es)?$/i.test(answer.value.trim());
}
