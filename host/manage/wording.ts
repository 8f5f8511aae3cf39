/** How the command line and the console word the same things. A browser loads it too. */
import type { Origin, Progress } from '../../registry/formats/artifact.ts';
import type { PluginSummary } from '../catalog/describe.ts';
import type { StorageUsage } from '../store/usage.ts';
import type { UninstallReport } from './change/removal.ts';

export const PROGRESS_VERBS: Record<Progress['step'], string> = {
  resolve: 'Resolving',
  download: 'Downloading',
  bundle: 'Bundling',
  check: 'Checking',
  runtime: 'Fetching',
};

export function usageText({ keys, bytes }: StorageUsage): string {
  return `${countText(keys, 'key')}, ${sizeText(bytes)}`;
}

export function countText(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function sizeText(bytes: number): string {
  if (bytes < 2 ** 10) return `${bytes} B`;
  if (bytes < 2 ** 20) return `${(bytes / 2 ** 10).toFixed(1)} KB`;
  return `${(bytes / 2 ** 20).toFixed(1)} MB`;
}

export function originText(origin: Origin): string {
  return origin.kind === 'path' ? origin.path : `${origin.registry} (${origin.range})`;
}

export function stateText({ state, untilRestart }: PluginSummary): string {
  return untilRestart ? `${state} (until restart)` : state;
}

/** What an uninstall removed, by label. */
export function removalFacts(report: UninstallReport): Record<string, string> {
  const { count, bytes } = report.downloads;
  return {
    Bundle: sizeText(report.bundleBytes),
    Storage: `${usageText(report.storage)}, ${report.keptData ? 'kept' : 'deleted'}`,
    Grants: report.grants.map(({ id }) => id).join(', ') || 'none',
    Downloads: `${countText(count, 'package')}, ${sizeText(bytes)}`,
  };
}
