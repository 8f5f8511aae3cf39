import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { noticesFor } from '../../../scripts/notices.ts';
import { tempDir } from '../../support/packages.ts';

const read = (file: string) => readFileSync(file, 'utf8');

test.each(['pako', '@noble/hashes'])('the build ships the licence of %s', (name) => {
  const { version } = JSON.parse(read(`node_modules/${name}/package.json`));
  const notices = read('dist/sandbox/THIRD-PARTY-NOTICES.txt');
  expect(notices).toContain(`\n${name} ${version} (`);
  expect(notices).toContain(read(`node_modules/${name}/LICENSE`).trim());
});

test.each(['path-unified', '@cfworker/json-schema'])(
  '%s, which ships no licence text, gets what it declares and the terms',
  (name) => {
    const { version, author } = JSON.parse(read(`node_modules/${name}/package.json`));
    const notice = read('dist/sandbox/THIRD-PARTY-NOTICES.txt')
      .split('='.repeat(80))
      .find((section) => section.startsWith(`\n${name} ${version} (MIT)`));
    expect(notice).toContain(`author: ${author}`);
    expect(notice).toContain('Permission is hereby granted');
    expect(notice).not.toContain('Copyright (c)');
  },
);

test('a package with neither a licence text nor known terms fails the build', async () => {
  const folder = `${tempDir()}/node_modules/bare`;
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/package.json`, JSON.stringify({ name: 'bare', version: '1.0.0' }));
  await expect(noticesFor([`${folder}/index.js`])).rejects.toThrow('bare ships no licence text');
});
