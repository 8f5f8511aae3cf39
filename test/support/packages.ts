import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { Header, type HeaderData, Pax } from 'tar';
import { onTestFinished } from 'vitest';

export type Files = Record<string, string | Uint8Array>;

/** An empty folder that is removed when the test ends. */
export function tempDir(): string {
  const dir = realpathSync(mkdtempSync(path.join(tmpdir(), 'plugpen-test-')));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

/** A folder holding `files` that is removed when the test ends. */
export function writeFolder(files: Files): string {
  const dir = tempDir();
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(dir, name)), { recursive: true });
    writeFileSync(path.join(dir, name), contents);
  }
  return dir;
}

/** `files` with a package.json of the given fields. The version is 1.0.0 unless given. */
export function packageFiles(manifestFields: Record<string, unknown>, files: Files = {}): Files {
  return { 'package.json': JSON.stringify({ version: '1.0.0', ...manifestFields }), ...files };
}

/** What `npm pack` would make of `files`. `extraEntries` are empty and written exactly as given. */
export async function tarballOf(files: Files, extraEntries: HeaderData[] = []): Promise<Buffer> {
  const blocks = [
    ...Object.entries(files).flatMap(([name, body]) => entry({ path: `package/${name}` }, body)),
    ...extraEntries.flatMap((header) => entry(header, '')),
  ];
  return gzipSync(Buffer.concat([...blocks, Buffer.alloc(1024)]));
}

function entry(fields: HeaderData, contents: string | Uint8Array): Buffer[] {
  const body = Buffer.from(contents);
  const header = new Header({ type: 'File', mode: 0o644, size: body.length, ...fields });
  const longName = header.encode() ? [new Pax({ path: fields.path }).encode()] : [];
  return [...longName, header.block!, body, Buffer.alloc(-body.length & 511)];
}
