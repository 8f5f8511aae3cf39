/** Isolates that have the guest's code in them, and no plugin yet. */
import type IsolatedVm from 'isolated-vm';

/** The bundled code of sdk/guest: a script whose value is `boot`. The build supplies it. */
declare const GUEST_SOURCE: string;

export const { ivm } = require(process.argv[2] ?? '') as { ivm: typeof IsolatedVm };
export const AS_REFERENCE = { reference: true, release: true } as const;

/** Long enough for the plugin that took the last one to answer its first call. */
const RESTOCK_MS = 25;

export interface Blank {
  memoryMb: number;
  isolate: IsolatedVm.Isolate;
  ready: Promise<[context: IsolatedVm.Context, boot: IsolatedVm.Reference]>;
  onCatastrophe?: () => void;
}

/** Compiled here from our own source, which is the only kind of cached code that is safe to load. */
let guestCache: IsolatedVm.ExternalCopy<ArrayBuffer> | undefined;
let spare: Blank | undefined;
let restocking: NodeJS.Timeout | undefined;

/** Making one is most of a plugin's start, so with `restock` the next is made ahead of time. */
export function takeBlank(memoryMb: number, restock: boolean): Blank {
  const taken = spare?.memoryMb === memoryMb ? spare : makeBlank(memoryMb);
  if (taken !== spare) spare?.isolate.dispose();
  spare = undefined;
  clearTimeout(restocking);
  if (restock) restocking = setTimeout(() => (spare = makeBlank(memoryMb)), RESTOCK_MS);
  return taken;
}

export function makeBlank(memoryMb: number, inspector = false): Blank {
  // With no onUnhandledRejection, a flood of rejections cannot swamp this thread.
  const isolate = new ivm.Isolate({
    memoryLimit: memoryMb,
    inspector,
    onCatastrophicError: () => blank.onCatastrophe?.(),
  });
  const blank: Blank = { memoryMb, isolate, ready: prepare(isolate, inspector) };
  // A spare may be disposed of before it is ready.
  blank.ready.catch(() => {});
  return blank;
}

async function prepare(isolate: IsolatedVm.Isolate, inspector: boolean): Blank['ready'] {
  const cache = guestCache ? { cachedData: guestCache } : { produceCachedData: true };
  const [context, guest] = await Promise.all([
    isolate.createContext({ inspector }),
    isolate.compileScript(GUEST_SOURCE, { filename: 'plugpen:sdk', ...cache }),
  ]);
  guestCache ??= (guest as IsolatedVm.CachedDataResult).cachedData;
  return [context, await guest.run(context, AS_REFERENCE)];
}
