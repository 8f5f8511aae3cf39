import { Worker } from 'node:worker_threads';
import { wrap } from 'comlink';
import nodeEndpoint from 'comlink/dist/esm/node-adapter.mjs';
import { type Call, peer } from '../work.ts';

export const worker = () =>
  peer('worker + comlink', true, async (source) => {
    const thread = new Worker(new URL('worker-thread.mjs', import.meta.url), {
      workerData: source,
      execArgv: [],
    });
    return { call: wrap(nodeEndpoint(thread)) as Call, stop: () => thread.terminate() };
  });
