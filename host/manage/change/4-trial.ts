/** A trial is a short run of a plugin's code, under its limits, that serves no calls. */
import type { Artifact } from '../../../registry/formats/artifact.ts';
import type { Settings } from '../../../sdk/api/settings.ts';
import { PlugpenError } from '../../../sdk/errors.ts';
import { escapeControls } from '../../../sdk/parsing/text.ts';
import { type LifecycleName, targetOf } from '../../../sdk/wire/messages.ts';
import { callPlugin } from '../../dispatch/chains/chain.ts';
import { waitAtMost } from '../../ground/deadline.ts';
import { isolationFor, limitsFor } from '../../ground/options/limits.ts';
import { suppliedSettings } from '../../ground/options/options.ts';
import { Plugin, type Program } from '../../sandbox/plugin.ts';
import type { Operation } from '../access/operation.ts';
import { exportProblems } from './export-problems.ts';

type Subject = Pick<Program, 'manifest' | 'space' | 'readCode' | 'readMap'> & {
  saved?: Settings | undefined;
};

/** With no space: top-level code has no ctx, and a script has no storage. */
export function subjectOf({ manifest, code, map }: Artifact): Subject {
  return { manifest, space: '', readCode: async () => code, readMap: async () => map };
}

/** Gives the code's handlers, and fails unless they are exactly those that the manifest declares. */
export async function checkExports(operation: Operation, subject: Subject): Promise<string[]> {
  const { name } = subject.manifest;
  const { supervisor } = operation.managed;
  const exported = await withTrial(operation, subject, (plugin) => supervisor.start(plugin));
  const problems = exportProblems(subject.manifest, exported);
  if (problems.length === 0) return [...exported];
  const message = `The code of "${name}" does not match its manifest: ${problems.slice(0, 10).join('; ')}.`;
  throw new PlugpenError('EXPORTS_MISMATCH', escapeControls(message), { plugin: name });
}

export async function runLifecycle(
  operation: Operation,
  subject: Subject,
  name: LifecycleName,
  input?: unknown,
): Promise<void> {
  const call = { target: targetOf('lifecycle', name), mode: 'notify' } as const;
  await withTrial(operation, subject, (plugin) =>
    callPlugin(operation.managed.supervisor, plugin, call, input),
  );
}

export async function withTrial<T>(
  operation: Operation,
  subject: Subject,
  work: (plugin: Plugin) => Promise<T>,
): Promise<T> {
  const { options, supervisor, vault } = operation.managed;
  const { name } = subject.manifest;
  const plugin = new Plugin({
    limits: limitsFor(options, subject.manifest),
    isolation: isolationFor(options, name),
    readSecrets: () => vault.forPlugin(subject.manifest),
    ...subject,
    settings: { supplied: suppliedSettings(options, name), saved: subject.saved ?? {} },
    trial: true,
  });
  const running = work(plugin);
  const ended = running.catch(() => {});
  await waitAtMost(Infinity, ended, operation.signal);
  plugin.suspend();
  plugin.passOn(undefined);
  const removed = supervisor.remove(plugin);
  operation.stopIfAborted();
  await removed;
  return running;
}
