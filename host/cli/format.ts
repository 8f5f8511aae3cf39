import { printable } from '../../registry/formats/text.ts';
import type { Dependency } from '../catalog/dependency-tree.ts';
import type { PluginSummary } from '../catalog/describe.ts';
import { toJson } from '../ground/json.ts';
import { stateText } from '../manage/wording.ts';

const MAX_VALUE_LENGTH = 100;

/** A label and its lines. One with no lines is shown as "none". */
export type Field = [label: string, lines: string | string[]];

/** A title with labelled values below. Each line stays one line, whatever a package put in it. */
export function fields(title: string, list: Field[]): string {
  const rows = list.flatMap(([label, value]) => {
    const lines = value.length > 0 ? [value].flat() : ['none'];
    return lines.map((line, index) => [index === 0 ? label : '', line]);
  });
  return `${printable(title)}\n${prefixLines('  ', table(rows))}`;
}

/** A field that is left out if it has no value. */
export function optional(label: string, lines: Field[1] | undefined): Field[] {
  return lines === undefined ? [] : [[label, lines]];
}

export function table(rows: string[][]): string {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells) {
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  }
  const line = (row: string[]): string =>
    row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ');
  return cells.map((row) => line(row).trimEnd()).join('\n');
}

export function treeLines(dependencies: Dependency[], indent = ''): string[] {
  return dependencies.flatMap(({ name, version, dependencies: inner }) => [
    `${indent}${name}@${version}`,
    ...treeLines(inner, `${indent}  `),
  ]);
}

export function stateWithReason(plugin: PluginSummary): string {
  return plugin.reason ? `${stateText(plugin)}: ${plugin.reason}` : stateText(plugin);
}

/** As JSON, cut short to fit in a table. */
export function valueText(value: unknown): string {
  const json = toJson(value, false);
  return json.length > MAX_VALUE_LENGTH ? `${json.slice(0, MAX_VALUE_LENGTH)}...` : json;
}

export function prefixLines(prefix: string, text: string): string {
  return text
    .split('\n')
    .map((line) => prefix + line)
    .join('\n');
}
