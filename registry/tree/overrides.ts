import semver from 'semver';
import { z } from 'zod';
import { PlugpenError } from '../../sdk/errors.ts';
import { own } from '../../sdk/parsing/own.ts';
import { printable } from '../formats/text.ts';
import { type Edge, isPackageName, wantedBy } from './edges.ts';

const MAX_RULES = 1000;
const MAX_DEPTH = 32;
const MAX_SPEC_LENGTH = 2000;
/** Each part of a key's range is compared with each part of a request's, in the application's thread. */
const MAX_RANGES_LENGTH = 20_000;

const objectSchema = z.record(z.string(), z.unknown());
const REFERABLE = ['devDependencies', 'optionalDependencies', 'dependencies', 'peerDependencies'];

type Request = Pick<Edge, 'alias' | 'spec'>;

/** One key of `overrides`. The outermost one stands for the field itself, and has no alias. */
export interface Override {
  alias: string;
  /** It applies to the requests that this range overlaps. */
  range: string;
  /** What they get instead, unless it is "*". */
  spec: string;
  inner: Override[];
  outer?: Override;
}

/** The `overrides` of the plugin's package.json, with each `$name` filled in. */
export function readOverrides(json: unknown): Override {
  const manifest = objectSchema.catch({}).parse(json);
  const top: Override = { alias: '', range: '*', spec: '*', inner: [] };
  let count = 0;
  let rangesLength = 0;
  readInto(top, manifest['overrides'] ?? {}, 0);
  return top;

  function readInto(outer: Override, value: unknown, depth: number): void {
    const entries = objectSchema.safeParse(value).data;
    if (!entries) throw invalid(`"${outer.alias || 'overrides'}" has a value of the wrong type`);
    if (depth > MAX_DEPTH) throw invalid(`they are nested more than ${MAX_DEPTH} deep`);
    for (const [key, entry] of Object.entries(entries)) {
      if (key === '.') {
        outer.spec = specOf(entry);
        continue;
      }
      if (++count > MAX_RULES) throw invalid(`there are more than ${MAX_RULES}`);
      const [, alias = '', range = '*'] = /^(@?[^@]+)(?:@(.{1,2000}))?$/.exec(key) ?? [];
      if (!isPackageName(alias)) throw invalid(`"${key}" does not name a package`);
      if ((rangesLength += range.length) > MAX_RANGES_LENGTH)
        throw invalid(`the ranges in their keys have more than ${MAX_RANGES_LENGTH} characters`);
      const rule: Override = { alias, range, spec: range, inner: [], outer };
      outer.inner.push(rule);
      readInto(rule, typeof entry === 'string' ? { '.': entry } : entry, depth + 1);
    }
  }

  function specOf(value: unknown): string {
    if (typeof value !== 'string' || value.length > MAX_SPEC_LENGTH) {
      throw invalid('one has a value that is not a version');
    }
    if (!value.startsWith('$')) return value || '*';
    const referred = REFERABLE.map((field) =>
      own(objectSchema.catch({}).parse(manifest[field]), value.slice(1)),
    ).find((spec) => typeof spec === 'string');
    if (referred === undefined) throw invalid(`"${value}" is not a dependency of the plugin`);
    return referred;
  }
}

/** The spec that `edge` has within `scope`, and the scope of what serves it. */
export function applyOverrides(scope: Override, edge: Request): { spec: string; scope: Override } {
  const rule = rulesIn(scope).find((it) => it.alias === edge.alias && overlaps(it, edge));
  if (!rule) return { spec: edge.spec, scope };
  return {
    spec: rule.spec === '*' ? edge.spec : rule.spec,
    scope: rule.inner.length > 0 ? rule : scope,
  };
}

/** Every spec that some rule gives `alias`. */
export function overridesOf(rule: Override, alias: string): string[] {
  const inner = rule.inner.flatMap((it) => overridesOf(it, alias));
  return rule.alias === alias && rule.spec !== '*' ? [rule.spec, ...inner] : inner;
}

export function isWithin(scope: Override | undefined, outer: Override): boolean {
  return scope !== undefined && (scope === outer || isWithin(scope.outer, outer));
}

/** Whether one copy of a package cannot serve under both. */
export function contradict(a: Override, b: Override): boolean {
  if (isWithin(a, b) || isWithin(b, a)) return false;
  return a.inner.some((one) =>
    b.inner.some((it) => it.alias === one.alias && it.spec !== one.spec),
  );
}

/** Nearest first. */
function rulesIn(scope: Override): Override[] {
  return scope.outer ? [...scope.inner, scope, ...rulesIn(scope.outer)] : scope.inner;
}

function overlaps(rule: Override, { alias, spec }: Request): boolean {
  const range = wantedBy(alias, spec)?.range;
  if (rule.range === '*' || range === undefined || !semver.validRange(range, true)) return true;
  return semver.validRange(rule.range, true) !== null && semver.intersects(range, rule.range, true);
}

function invalid(reason: string): PlugpenError {
  const message = `The "overrides" in package.json are not valid: ${printable(reason)}`;
  return new PlugpenError('MANIFEST_INVALID', message, {
    hint: 'Write each as "name": "version", or as an object of those for what "name" depends on.',
  });
}
