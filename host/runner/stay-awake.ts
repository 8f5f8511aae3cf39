import { availableParallelism } from 'node:os';

/** Waking a thread that sleeps costs more than most turns take, so wait this long before sleeping. */
const AWAKE_MS = 0.15;
/** On one core, polling would only keep the sender from running. */
const WORTHWHILE = availableParallelism() > 1;

let until = 0;
let polling = false;

/** Keeps the event loop polling for a moment, because a message is likely to come. */
export function stayAwake(): void {
  until = performance.now() + AWAKE_MS;
  if (polling || !WORTHWHILE) return;
  polling = true;
  setImmediate(poll);
}

function poll(): void {
  polling = performance.now() < until;
  if (polling) setImmediate(poll);
}
