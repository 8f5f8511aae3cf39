/** The next step for each way in which a build fails. */
import type { Message } from 'esbuild';

export const hints = {
  outside:
    'Import only files of the package, by relative path, and packages that are in its "dependencies".',
  absent:
    'Check the path and its capitals. If a build step makes the file, run it first, and see that "files" in package.json covers it.',
  unexported: 'Import a path that the "exports" of that package lists, or use another version.',
  unmapped: 'Add it to "imports" in package.json, or import the file by its relative path.',
  dependency: 'The fault is in that dependency. Use another version of it, or another package.',
} as const;

const BY_SYMPTOM: [symptom: RegExp, hint: string][] = [
  [
    /top-level await|with the "esm" output format/i,
    'Move the top-level await into a function: it cannot be mixed with require of that file, or with sloppy-only syntax.',
  ],
  [/^No matching export/, 'Import a name that the file exports, or use a version that has it.'],
];

/** For what esbuild itself found wrong. */
export function hintFor(problem: Message | undefined): string {
  if (!problem)
    return 'The bundler stopped. Try again, and check that the machine has memory left.';
  const { text, location } = problem;
  const known = BY_SYMPTOM.find(([symptom]) => symptom.test(text));
  if (known) return known[1];
  if (!location) return "Correct the plugin's source.";
  if (location.file.startsWith('../')) return hints.outside;
  if (!location.file.startsWith('plugin/')) return hints.dependency;
  if (text.includes('JSX syntax')) return 'Give a file with JSX the ending .jsx or .tsx.';
  return 'Correct the file at that line and column.';
}
