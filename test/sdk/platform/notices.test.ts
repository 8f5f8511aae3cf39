import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const read = (file: string) => readFileSync(file, 'utf8');

test.each(['pako', '@noble/hashes'])('the build ships the licence of %s', (name) => {
  const { version } = JSON.parse(read(`node_modules/${name}/package.json`));
  const notices = read('dist/sandbox/THIRD-PARTY-NOTICES.txt');
  expect(notices).toContain(`\n${name} ${version} (`);
  expect(notices).toContain(read(`node_modules/${name}/LICENSE`).trim());
});
