import { createInterface } from 'node:readline';
import { type Plan, PlugpenError } from '../index.ts';
import { fields, originText, treeLines } from './format.ts';
import type { Session } from './session.ts';

/** Shows a plan, and asks if it has a new grant. With nobody to ask, it fails and never waits. */
export async function askConsent(plan: Plan, session: Session): Promise<boolean> {
  session.output.note(planText(plan));
  const wanted = plan.grants.filter((grant) => grant.isNew).map((grant) => grant.id);
  if (session.flags.yes || wanted.length === 0) return true;
  if (process.stdin.isTTY && process.stderr.isTTY) return confirm('Approve?', session);
  const message = `${plan.name}@${plan.version} asks for ${wanted.join(', ')}.`;
  throw new PlugpenError('APPROVAL_REQUIRED', message, {
    hint: 'Review the plan, then add --yes, or run the command in a terminal to be asked.',
  });
}

/** The grants come last, so that a long tree cannot push them away from the question. */
function planText({ name, version, description, origin, dependencies, grants }: Plan): string {
  return fields(`${name}@${version}`, [
    ['Description', description ?? ''],
    ['From', originText(origin)],
    ['Dependencies', treeLines(dependencies)],
    ['Grants', grants.map((grant) => `${grant.isNew ? '(new) ' : ''}${grant.description}`)],
  ]);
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
