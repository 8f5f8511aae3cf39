import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { advisory, startAdvisingRegistry } from '../support/advising-registry.ts';
import { actionPlugin } from '../support/host.ts';
import { packageFiles, writeFolder } from '../support/packages.ts';
import { startVerdaccio } from '../support/verdaccio.ts';
import { blocksOf, linesOf } from './pages.ts';
import { Terminal } from './terminal.ts';

test('the runbook leads from an advisory to a clean update', async () => {
  const upstream = await startVerdaccio();
  onTestFinished(() => upstream.stop());
  const registry = await startAdvisingRegistry(upstream);
  const tiny = (version) =>
    packageFiles({ name: 'tiny', version }, { 'index.js': `module.exports = '${version}';` });
  const body = `return tiny + ' ' + await ctx.storage.update('n', (n = 0) => n + 1);`;
  const fields = { top: `import tiny from 'tiny';`, dependencies: { tiny: '^1' } };
  await upstream.publish(tiny('1.0.0'));
  await upstream.publish(actionPlugin('notes', body, fields));
  const terminal = new Terminal(writeFolder({}), { npm_config_registry: registry.url });
  const enter = (text, place = 'the test') => terminal.enter({ place, text });
  await enter('npx plugpen install notes --yes');
  await enter('npx plugpen run notes go # "1.0.0 1"');
  registry.advisories.tiny = [advisory('1.0.0', 'critical')];
  await upstream.publish(tiny('1.0.1'));

  const [find, found, ...steps] = blocksOf('docs/guides/compromised.md');
  const shown = await enter(`${find!.text} || echo "status $?"`, find!.place);
  expect(shown).toBe(`${found!.text}\nstatus 1`);
  for (const step of steps) {
    if (step.lang === 'js') writeFileSync(path.join(terminal.cwd, 'plugpen.config.mjs'), step.text);
    else for (const { text, place } of linesOf(step)) await enter(text, place);
  }
  await enter('npx plugpen run notes go # "1.0.1 2"');
  expect(await enter('npx plugpen rollback notes --json || true')).toContain('SOURCE_DENIED');
}, 120_000);
