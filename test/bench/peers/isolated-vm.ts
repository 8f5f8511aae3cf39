// oxlint-disable-next-line no-restricted-imports -- This peer is isolated-vm in the application's process.
import ivm from 'isolated-vm';
import { peer } from '../work.ts';

const OPTIONS = { arguments: { copy: true }, result: { copy: true }, timeout: 10_000 } as const;

export const inProcess = () =>
  peer('isolated-vm in process', true, async (source) => {
    const isolate = new ivm.Isolate({ memoryLimit: 128 });
    const handler = await (await isolate.createContext()).eval(source, { reference: true });
    return {
      call: (value) => handler.apply(undefined, [value], OPTIONS),
      stop: () => isolate.dispose(),
    };
  });
