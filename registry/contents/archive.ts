import { createGunzip } from 'node:zlib';
import { Parser, type ReadEntry } from 'tar';
import { messageOf, PlugpenError } from '../../sdk/errors.ts';
import { MB } from '../../sdk/limits.ts';
import { printable } from '../formats/text.ts';
import { MAX_PATH_DEPTH, type PackageFiles, type ReadOptions } from './files.ts';

const MAX_PATH_LENGTH = 1024;
const FILE_TYPES = new Set(['File', 'OldFile', 'ContiguousFile']);

export interface Archive {
  files: PackageFiles;
  executables: Set<string>;
}

/**
 * Unpacks a tarball into memory, without its top folder. As in npm, only regular files count:
 * links and devices are dropped. `keep` chooses among the paths.
 */
export async function readArchive(
  tarball: Buffer,
  { subject, budget, signal }: ReadOptions,
  keep: (entryPath: string) => boolean = () => true,
): Promise<Archive> {
  const archive: Archive = { files: new Map(), executables: new Set() };
  const entries: ReadEntry[] = [];
  const parser = new Parser({ strict: true, zstd: false, onReadEntry: (it) => entries.push(it) });
  let failure: unknown;
  let ended = false;
  parser.on('error', (error) => (failure ??= error));
  parser.on('eof', () => (ended = true));
  try {
    let unpacked = 0;
    for await (const chunk of inflate(tarball)) {
      signal.throwIfAborted();
      // The parser would inflate a second layer itself, unseen by the budget.
      if (unpacked === 0 && isGzip(chunk)) throw new Error('it is compressed twice');
      unpacked += chunk.length;
      budget.checkGrowth(tarball.length, unpacked, subject);
      budget.spend('unpackedMb', chunk.length / MB, subject);
      if (!ended) parser.write(chunk);
      // Entries are taken here, outside the parser's callbacks, so that a refusal can be thrown.
      for (let entry = entries.shift(); entry; entry = entries.shift()) {
        budget.spend('files', 1, subject);
        const path = FILE_TYPES.has(entry.type) ? pathInPackage(entry.path) : '';
        if (path && keep(path)) collect(entry, path, archive);
        else entry.resume();
      }
      if (failure) throw failure;
    }
    parser.end();
    if (failure) throw failure;
    return archive;
  } catch (cause) {
    if (cause instanceof PlugpenError) throw cause;
    const message = `${subject} is not a valid package archive: ${printable(messageOf(cause))}`;
    throw new PlugpenError('PACKAGE_INVALID', message, { cause });
  }
}

function inflate(tarball: Buffer): AsyncIterable<Buffer> | Iterable<Buffer> {
  return isGzip(tarball) ? createGunzip({ chunkSize: MB / 4 }).end(tarball) : [tarball];
}

function isGzip(bytes: Buffer): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

function pathInPackage(entryPath: string): string {
  const parts = entryPath.split(/[/\\]/).filter((part) => part !== '' && part !== '.');
  if (/^(?:[/\\]|[a-z]:)/i.test(entryPath) || parts.includes('..')) {
    throw new Error(`an entry leads out of the package: ${entryPath}`);
  }
  if (entryPath.length > MAX_PATH_LENGTH || parts.length > MAX_PATH_DEPTH) {
    throw new Error(`a path has over ${MAX_PATH_LENGTH} characters or ${MAX_PATH_DEPTH} parts`);
  }
  // As in npm, the "." of `tar -C folder .` counts as the top folder.
  return parts.slice(entryPath.startsWith('./') ? 0 : 1).join('/');
}

function collect(entry: ReadEntry, path: string, { files, executables }: Archive): void {
  const chunks: Buffer[] = [];
  entry.on('end', () => files.set(path, Buffer.concat(chunks.splice(0))));
  entry.on('data', (chunk) => chunks.push(chunk));
  if ((entry.mode ?? 0) & 0o111) executables.add(path);
}
