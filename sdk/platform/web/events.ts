import { sendFailure } from '../../guest/core.ts';

export {
  CloseEvent,
  CustomEvent,
  ErrorEvent,
  Event,
  MessageEvent,
  PromiseRejectionEvent,
} from './events/event.ts';
export { defineHandler, EventTarget, fire } from './events/target.ts';

export function reportError(error: unknown): void {
  sendFailure(0, error);
}
