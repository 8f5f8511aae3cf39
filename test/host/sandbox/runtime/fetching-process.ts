// Fetches a runtime as an application would, pausing midway until its parent sends a byte.
import { readSync, writeSync } from 'node:fs';
import { assembleRuntime } from '../../../../host/sandbox/runtime/locate.ts';

const { options, policy, supplies } = JSON.parse(process.argv[2]!);
let paused = false;

function onProgress({ done }: { done?: number }) {
  if (paused || !done) return;
  paused = true;
  writeSync(1, 'midway\n');
  readSync(0, Buffer.alloc(1));
}

console.log(JSON.stringify(await assembleRuntime(options, { policy, onProgress }, supplies)));
