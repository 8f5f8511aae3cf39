import { checkBundled } from '../contents/bundled.ts';
import { type PublishedContents, readPublished } from '../contents/published.ts';
import type { Release } from '../fetch/packument.ts';
import { type OwnFields, readDependencyFields } from '../formats/package-json.ts';
import type { TreeContext } from './context.ts';
import type { Wanted } from './edges.ts';
import { keyOf } from './node.ts';
import { type Packed, unpack } from './packed.ts';

export interface Download extends PublishedContents {
  packed: Packed;
  fields: OwnFields;
}

/** One tree's lookups and downloads. Each is made once, and counts against the limits. */
export class Releases {
  readonly #context: TreeContext;
  /** By name, the versions that have been downloaded. */
  readonly #versions = new Map<string, Set<string>>();
  readonly #picks = new Map<string, Promise<Release>>();
  readonly #downloads = new Map<string, Promise<Download>>();
  #done = 0;

  constructor(context: TreeContext) {
    this.#context = context;
  }

  /** Starts a lookup that `pick` will need. */
  lookAhead(name: string): void {
    if (this.#versions.has(name)) return;
    this.#versions.set(name, new Set());
    this.#context.budget.spend('packages', 1, name);
    this.#context.client.prefetch(name);
  }

  pick({ name, range }: Wanted): Promise<Release> {
    this.lookAhead(name);
    const key = `${name}@${range}`;
    const pick = this.#picks.get(key) ?? this.#context.client.release(name, range);
    this.#picks.set(key, pick);
    return pick;
  }

  /** Need not be awaited at once: a failure waits for whoever asks again. */
  download(release: Release): Promise<Download> {
    const subject = keyOf(release);
    const known = this.#downloads.get(subject);
    if (known) return known;
    const versions = this.#versions.get(release.name)?.add(release.version);
    // A name's first version was paid for by its lookup.
    if (versions?.size !== 1) this.#context.budget.spend('packages', 1, subject);
    this.#context.onProgress({ step: 'resolve', subject });
    const download = this.#read(release, subject);
    download.catch(() => undefined);
    this.#downloads.set(subject, download);
    return download;
  }

  async #read(release: Release, subject: string): Promise<Download> {
    const { policy, onProgress } = this.#context;
    const contents = await readPublished(release, this.#context).finally(() =>
      onProgress({ step: 'download', subject, done: ++this.#done, total: this.#downloads.size }),
    );
    const { files } = contents;
    checkBundled(files, subject, policy);
    const fields = readDependencyFields(files.get('package.json'), subject);
    const packed = unpack({ name: release.name, version: release.version, files, fields }, false);
    return { ...contents, fields, packed };
  }
}
