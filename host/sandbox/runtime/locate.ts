import { OWN_FILE } from '../../../registry/own-files.ts';
import { PlugpenError } from '../../../sdk/errors.ts';
import type { RuntimeOptions } from '../../ground/options/runtime.ts';
import { compiledIn, installedPackage, ownAddon, prebuildEntry, prebuildIn } from './addon.ts';
import { cachedFile, type FetchContext } from './cache.ts';
import { socketFlags } from './flags.ts';
import { type NodeBuild, probeNode, runningNode } from './node-build.ts';
import { type Pins, pins } from './pins.ts';
import type { Runtime, RuntimeFiles } from './types.ts';

const OWN_BUILD_HINT =
  'On Node 24 or 26, with Python and a C++ compiler, run `npm install isolated-vm` and allow ' +
  'its install script. Or name a Node and an addon built for it in runtime.node and runtime.addon.';

/** What a runtime can be put together from. */
export interface Supplies {
  running: NodeBuild;
  /** The folder of the isolated-vm that was installed with Plugpen. */
  installed: string | undefined;
  pins: Pins;
}

/**
 * Finds what to start runners from: the Node that the options name, else the running one, else a
 * pinned one, and an addon that fits. Fetches only what is missing, and never loads the addon.
 */
export async function locateRuntime(
  options: RuntimeOptions,
  context: FetchContext,
): Promise<Runtime> {
  const supplies = { running: runningNode(), installed: installedPackage(OWN_FILE), pins };
  const files = await assembleRuntime(options, context, supplies);
  return { ...files, flags: await socketFlags(files.node) };
}

export async function assembleRuntime(
  options: RuntimeOptions,
  context: FetchContext,
  supplies: Supplies,
): Promise<RuntimeFiles> {
  const { running, installed } = supplies;
  const addonFor = async (build: NodeBuild): Promise<string> =>
    prebuildIn(installed, build) ??
    cachedFile(supplies.pins.addon, prebuildEntry(build), options, context);

  if (options.node !== undefined) {
    const own = await probeNode(options.node);
    if (options.addon !== undefined)
      return { node: own.executable, addon: ownAddon(options.addon) };
    const compiled = await compiledIn(installed, own.executable);
    if (compiled !== undefined) return { node: own.executable, addon: compiled };
    if (!hasPrebuild(own, supplies)) throw noPrebuild(own);
    return { node: own.executable, addon: await addonFor(own) };
  }
  if (running.executable !== undefined) {
    const node = running.executable;
    // npm compiles only where the prebuilt addon is missing or does not load, as on an old glibc.
    const compiled = await compiledIn(installed, node);
    if (compiled !== undefined) return { node, addon: compiled };
    if (hasPrebuild(running, supplies)) return { node, addon: await addonFor(running) };
  }

  const pin = supplies.pins.node[running.platform];
  if (pin === undefined) throw noPrebuild(running);
  if (running.libc === 'musl') throw needsGlibc();
  const entry = running.platform.startsWith('win32-') ? 'bin/node.exe' : 'bin/node';
  return {
    node: await cachedFile(pin, entry, options, context),
    addon: await addonFor({ ...running, abi: supplies.pins.nodeAbi }),
  };
}

function hasPrebuild(build: NodeBuild, supplies: Supplies): boolean {
  const { node, addonAbis } = supplies.pins;
  if (build.platform in node && addonAbis.includes(build.abi)) return true;
  return prebuildIn(supplies.installed, build) !== undefined;
}

function noPrebuild({ platform, abi }: NodeBuild): PlugpenError {
  const message = `isolated-vm has no prebuilt addon for Node's ABI ${abi} on ${platform}.`;
  return new PlugpenError('RUNTIME_UNAVAILABLE', message, { hint: OWN_BUILD_HINT });
}

function needsGlibc(): PlugpenError {
  const message =
    'Plugins run on Node 24, and the build that Plugpen fetches does not run on musl (Alpine).';
  return new PlugpenError('RUNTIME_UNAVAILABLE', message, {
    hint: 'Use Node 24, as in the node:24-alpine image, or name a musl build in runtime.node.',
  });
}
