import { PlugpenError } from '../../sdk/errors.ts';
import type { Manifest } from '../../sdk/manifest.ts';
import { handlerGroups, type LifecycleName, targetOf } from '../../sdk/messages.ts';
import { callPlugin } from '../hooks/chain.ts';
import { handlerName } from '../supervisor/errors.ts';
import { Plugin, type Program } from '../supervisor/plugin.ts';
import type { Supervisor } from '../supervisor/supervisor.ts';
import { escapeControls } from '../text.ts';

export interface Trial {
  /** Fails unless the code has exactly the handlers that the manifest declares. */
  checkExports(): void;
  /** Runs a lifecycle function, if the plugin has it. */
  run(name: LifecycleName, input?: unknown): Promise<void>;
}

/** Loads a plugin that serves no calls, under its limits, for as long as `work` takes. */
export async function withTrial<T>(
  supervisor: Supervisor,
  program: Program,
  work: (trial: Trial) => Promise<T>,
): Promise<T> {
  const plugin = new Plugin({ ...program, trial: true });
  try {
    const targets = await supervisor.start(plugin);
    return await work({
      checkExports: () => checkExports(program.manifest, targets),
      async run(name, input) {
        const target = targetOf('lifecycle', name);
        if (targets.has(target))
          await callPlugin(supervisor, plugin, { target, mode: 'notify' }, input);
      },
    });
  } finally {
    await supervisor.remove(plugin);
  }
}

function checkExports({ name, plugpen }: Manifest, targets: Set<string>): void {
  const declared = handlerGroups.flatMap((group) =>
    Object.keys(plugpen[group]).map((key) => targetOf(group, key)),
  );
  const undeclared = [...targets].filter(
    (target) => !declared.includes(target) && !target.startsWith(targetOf('lifecycle', '')),
  );
  const problems = [
    ...declared
      .filter((target) => !targets.has(target))
      .map((target) => `${handlerName(target)} is declared but not exported`),
    ...undeclared.map((target) => `${handlerName(target)} is exported but not declared`),
  ];
  if (problems.length === 0) return;
  const message = `The code of "${name}" does not match its manifest: ${problems.slice(0, 10).join('; ')}.`;
  throw new PlugpenError('EXPORTS_MISMATCH', escapeControls(message), { plugin: name });
}
