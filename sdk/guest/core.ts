/** What the platform's units may use of the guest. They get the running guest's, never a copy. */
export { PlugpenError } from '../errors.ts';
export { runDetached, sendFailure } from './failures.ts';
export { native, nativeAsync } from './natives.ts';
export { request } from './requests.ts';
export { session } from './session.ts';
export { running, withStores } from './stores.ts';
export { timers } from './timers.ts';
