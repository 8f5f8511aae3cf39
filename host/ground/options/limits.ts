import type { ValueLimits } from '../../../sdk/codec/encoded.ts';
import { defaultLimits, envelopeLimits, type Limits } from '../../../sdk/limits.ts';
import type { Manifest } from '../../../sdk/manifest/manifest.ts';
import { own } from '../../../sdk/parsing/own.ts';
import type { Isolation, Options } from './options.ts';

/** Which limits hold for a plugin. */
type SomeLimits = Options['limits'];

/** For an author's own tools, and a command line without a configuration. */
export const GENEROUS_CEILINGS: SomeLimits = {
  memoryMb: 1024,
  cpuMs: 60_000,
  timeoutMs: 600_000,
  storageMb: 1024,
  storageKeys: 1_000_000,
  valueMb: 16,
  fetches: 64,
  fetchMb: 512,
  fetchTimeoutMs: 600_000,
};

/**
 * The host's limits, raised as far as the manifest asks and policy allows. What the application
 * sets for the plugin by name wins. With no manifest, they are the host's own.
 */
export function limitsFor(options: Options, manifest?: Manifest): Limits {
  const limits = { ...defaultLimits, ...Object.fromEntries(given(options.limits)) };
  for (const [name, asked] of given(manifest?.plugpen.limits))
    limits[name] = Math.max(
      limits[name] ?? 0,
      Math.min(asked, options.policy.maxLimits[name] ?? 0),
    );
  const named = manifest && own(options.plugins, manifest.name);
  return { ...limits, ...Object.fromEntries(given(named?.limits)) };
}

export function isolationFor(options: Options, name: string): Isolation {
  return own(options.plugins, name)?.isolation ?? options.isolation;
}

/** Where a plugin gets less than it asks for. Each completes "The plugin...". */
export function withheldLimits(options: Options, manifest: Manifest): string[] {
  const limits = limitsFor(options, manifest);
  return given(manifest.plugpen.limits).flatMap(([name, asked]) => {
    const isNamed = own(options.plugins, manifest.name)?.limits?.[name] !== undefined;
    const why = isNamed
      ? 'the application sets it for this plugin'
      : `policy.maxLimits.${name} allows no more`;
    const got = limits[name] ?? 0;
    return got < asked ? [`asks for a ${name} of ${asked}, and gets ${got}: ${why}`] : [];
  });
}

/** Room for the largest value of any plugin. */
export function largestValue(options: Options): ValueLimits {
  const base = limitsFor(options);
  const all = [
    {},
    options.policy.maxLimits,
    ...Object.values(options.plugins).map(({ limits }) => limits),
  ].map((limits) => envelopeLimits({ ...base, ...Object.fromEntries(given(limits)) }));
  return {
    size: Math.max(...all.map(({ size }) => size)),
    depth: Math.max(...all.map(({ depth }) => depth)),
  };
}

function given(limits: SomeLimits = {}): [keyof Limits, number][] {
  return Object.entries(limits).filter(([, value]) => value !== undefined) as [
    keyof Limits,
    number,
  ][];
}
