import { fork } from 'node:child_process';
import { peer } from '../work.ts';

export const ses = () =>
  peer('SES, a process each', true, async (source) => {
    const child = fork(new URL('ses-process.mjs', import.meta.url), [source], {
      serialization: 'advanced',
      execArgv: [],
    });
    const pending = new Map();
    let lastId = 0;
    child.on('message', ([id, value]: any) => {
      pending.get(id)(value);
      pending.delete(id);
    });
    const call = (value) =>
      new Promise((resolve) => {
        pending.set(++lastId, resolve);
        child.send([lastId, value]);
      });
    return { call, pid: child.pid!, stop: () => child.kill() };
  });
