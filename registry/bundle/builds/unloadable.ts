/** Finds the builds for Node that cannot load in an isolate. None of their code runs. */
import { printable } from '../../formats/text.ts';
import { idOf, type Import, type ImportGraph } from '../import-graph.ts';
import type { Module, Package } from '../package.ts';
import { deniedCallIn, requiredAtLoad } from './at-load.ts';

type Test<T> = (subject: T) => boolean;

/**
 * For each file that cannot be bundled or loaded, the nearest packages that bring it in and
 * `mayGiveWay`, each with the reason.
 */
export function unloadable(graph: ImportGraph, mayGiveWay: Test<Package>): Map<Package, string> {
  const importsOf = graph.byTarget();
  const blamed = new Map<Package, string>();
  /** The first reason stands, so no file need be passed twice. */
  const blamer = (passesOn: Test<Import>): ((module: Module, reason: string) => void) => {
    const passed = new Set<string>();
    return (module, reason) => {
      const reached = new Map([[idOf(module), module]]);
      for (const [id, { pkg }] of reached) {
        if (passed.has(id)) continue;
        passed.add(id);
        for (const { from } of importsOf.get(id)?.filter(passesOn) ?? []) {
          if (from.pkg === pkg || !mayGiveWay(pkg)) reached.set(idOf(from), from);
          else if (!blamed.has(pkg)) blamed.set(pkg, reason);
        }
      }
    };
  };
  const [blameAll, blameAtLoad] = [blamer(() => true), blamer(atLoadTest())];
  for (const { module, reason } of graph.faults.toSorted((a, b) =>
    a.reason < b.reason ? -1 : 1,
  )) {
    blameAll(module, reason);
  }
  for (const [first] of importsOf.values()) {
    const module = first?.found.kind === 'file' && first.found.pkg.outer && first.found;
    const call = module && /\.[cm]?js$/.test(module.file) && deniedCallIn(module);
    if (call) blameAtLoad(module, `${printable(idOf(module))} calls ${printable(call)}`);
  }
  return blamed;
}

/** A dependency may well do without what it loads later, or in a `try`. */
function atLoadTest(): Test<Import> {
  const required = new Map<string, string[]>();
  return ({ from, specifier, isStatement }) => {
    if (isStatement || !from.pkg.outer) return true;
    const specifiers = required.get(idOf(from)) ?? requiredAtLoad(from);
    required.set(idOf(from), specifiers);
    return specifiers.includes(specifier);
  };
}
