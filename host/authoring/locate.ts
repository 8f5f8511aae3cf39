import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { findNodeAtLocation, type ParseError, parseTree } from 'jsonc-parser';
import { z } from 'zod';
import { decodeText, printable } from '../../registry/formats/text.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { declaredIn, manifestSchema } from '../../sdk/manifest/manifest.ts';
import { handlerGroups, targetOf } from '../../sdk/wire/messages.ts';
import { handlerName } from '../sandbox/errors.ts';

const MAX_PLACES = 5;

type Field = PropertyKey[];

/** Adds to an error about the manifest in `dir` the lines of package.json that it is about. */
export async function located(error: unknown, dir: string): Promise<unknown> {
  if (!(error instanceof PlugpenError)) return error;
  const { code, message, hint, plugin, cause } = error;
  if (code !== 'MANIFEST_INVALID' && code !== 'EXPORTS_MISMATCH') return error;
  // With no file to read, or one nested too deeply to walk, the error stands as it is.
  const places = await readFile(path.join(dir, 'package.json'))
    .then((bytes) => placesIn(decodeText(bytes), message))
    .catch(() => []);
  const lines = [message, ...places.map((place) => `at package.json:${place}`)];
  return new PlugpenError(code, lines.join('\n'), { hint, plugin, cause });
}

function placesIn(text: string, message: string): string[] {
  const faults: ParseError[] = [];
  const tree = parseTree(text, faults, { disallowComments: true });
  if (faults[0] || !tree) return [position(text, faults[0]?.offset ?? 0)];
  return wrongFields(JSON.parse(text), message)
    .slice(0, MAX_PLACES)
    .map((field) => {
      // A missing field is shown at the nearest one around it.
      const additions = field.filter((addition) => typeof addition !== 'symbol');
      let node = findNodeAtLocation(tree, additions);
      while (!node && additions.pop() !== undefined) node = findNodeAtLocation(tree, additions);
      const { offset } = (node?.parent?.type === 'property' ? node.parent : node) ?? tree;
      return `${position(text, offset)} (${printable(z.core.toDotPath(field))})`;
    });
}

function wrongFields(json: unknown, message: string): Field[] {
  const { data, error } = manifestSchema.safeParse(json);
  if (error) {
    return error.issues.flatMap((issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.map((key) => [...issue.path, key])
        : [issue.path],
    );
  }
  const unexported = handlerGroups.flatMap((group) =>
    declaredIn(data, group).flatMap((key, index) =>
      message.includes(`${handlerName(targetOf(group, key))} is declared`)
        ? [['plugpen', group, Array.isArray(data.plugpen[group]) ? index : key]]
        : [],
    ),
  );
  return message.includes('but not declared') ? [...unexported, ['plugpen']] : unexported;
}

function position(text: string, offset: number): string {
  const lines = text.slice(0, offset).split('\n');
  return `${lines.length}:${(lines.at(-1) ?? '').length + 1}`;
}
