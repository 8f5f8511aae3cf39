/** Has all of Node's rights, and tries five things that an escaped plugin would. Prints what came of each. */
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync, writeSync } from 'node:fs';
import { connect } from 'node:net';
import { confine } from '../../../../host/runner/confinement/confine.ts';

const { koffi, file, port, pid } = JSON.parse(process.argv[2]);
const problem = koffi && confine(koffi);
const attempts = {
  read: () => readFileSync(file),
  write: () => writeFileSync(`${file}.new`, 'x'),
  connect: () => once(connect(port, '127.0.0.1'), 'connect'),
  start() {
    const { error } = spawnSync('/bin/sh', ['-c', `: > '${file}.ran'`], { stdio: 'ignore' });
    if (error) throw error;
  },
  signal: () => process.kill(pid, 'SIGTERM'),
};
const outcomes = { problem };
for (const [name, attempt] of Object.entries(attempts)) {
  outcomes[name] = await (async () => attempt())().then(
    () => 'done',
    (error) => error.code,
  );
}
writeSync(1, JSON.stringify(outcomes));
process.exit(0);
