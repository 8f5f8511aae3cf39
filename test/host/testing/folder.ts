import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';

/** A plugin's folder that lasts as long as the test. */
export function folder(plugpen: object, source: string, files: Record<string, string> = {}) {
  const dir = mkdtempSync(path.join(tmpdir(), 'plugpen-test-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  const json = { name: 'subject', version: '1.0.0', type: 'module', main: 'src/index.ts', plugpen };
  const all = { 'package.json': JSON.stringify(json), 'src/index.ts': source, ...files };
  mkdirSync(path.join(dir, 'src'));
  for (const [file, text] of Object.entries(all)) writeFileSync(path.join(dir, file), text);
  return dir;
}
