import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { test } from 'vitest';
import { tempDir } from '../support/packages.ts';
import { blocksOf, linesOf, tokensOf } from './pages.ts';
import { Terminal } from './terminal.ts';

test('the tutorial leads from an empty folder to an installed plugin', async () => {
  const [create, dev, run, ...rest] = blocksOf('docs/tutorial.md', 'sh');
  const terminal = new Terminal(tempDir());
  for (const line of linesOf(create!)) await terminal.enter(line);
  const [files] = tokensOf('docs/tutorial.md', 'table');
  const names = files!.rows.map(([file]) => file!.text.replaceAll('`', ''));
  await terminal.enter({ place: files!.place, text: `ls -d ${names.join(' ')}` });

  const watching = terminal.leaveRunning(dev!);
  await watching.shown('Loaded');
  await terminal.enter(run!);
  const source = path.join(terminal.cwd, 'src/index.ts');
  const original = readFileSync(source, 'utf8');
  writeFileSync(source, original.replace('${name}!', '${name}?'));
  await watching.shown('Reloaded');
  await terminal.enter({ ...run!, text: run!.text.replace('!","count":1', '?","count":2') });
  await watching.interrupt();
  writeFileSync(source, original);

  for (const line of rest.flatMap(linesOf)) await terminal.enter(line);
}, 180_000);
