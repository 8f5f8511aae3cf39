/** What a runner may ask of the host. It is believed only about the instances that it holds. */
import { sizeOf, textOf } from '../../../sdk/codec/encoded.ts';
import { type ErrorCode, PlugpenError } from '../../../sdk/errors.ts';
import { hostCallsCeiling, hostCallsSize } from '../../../sdk/limits.ts';
import { escapeControls } from '../../../sdk/parsing/text.ts';
import { failureOf } from '../../../sdk/wire/failure.ts';
import type { HostApi, Notice, RunnerFailure } from '../../../sdk/wire/protocol.ts';
import { LISTEN } from '../../../sdk/wire/sockets.ts';
import { pluginError } from '../errors.ts';
import type { Observer } from '../observer.ts';
import type { Serve } from '../request.ts';
import type { Instance } from './instance.ts';

const HOST_TROUBLES: ErrorCode[] = ['STORE_FAILED', 'RUNTIME_UNAVAILABLE', 'UNEXPECTED'];

export interface Peer {
  instances: Map<number, Instance>;
  /** Whether the runner is for a plugin under a debugger. */
  inspected: boolean;
  drained(): Promise<void>;
  breach(instance: Instance, failure: RunnerFailure, inCall: boolean): void;
  cut(instance: Instance): void;
  /** Has the runner watched, since it may be working for no call. */
  wake(): void;
  /** Passes on a debugger's command. */
  inspect(instance: Instance, command: string): void;
  /** Ends the runner for breaking the protocol. */
  refuse(what: string): void;
}

export function inboundApi(peer: Peer, serve: Serve, observer: Observer): HostApi {
  const stopped = failureOf(new PlugpenError('INTERRUPTED', 'The plugin is being stopped.'));

  function held(id: number): Instance | undefined {
    const instance = peer.instances.get(id);
    if (!instance) peer.refuse('a message for a plugin that it does not hold');
    return instance;
  }

  async function receive(instance: Instance, notice: Notice): Promise<void> {
    const { plugin, logBudget } = instance;
    if (notice.type === 'background') {
      instance.inBackground = notice.active;
      peer.wake();
    } else if (notice.type === 'cut') peer.cut(instance);
    else if (notice.type === 'breach') peer.breach(instance, notice.failure, notice.inCall);
    else if (notice.type === 'log') {
      if (!logBudget.admits(notice.text.length)) return;
      const loading = plugin.stacks.prepare(notice.text);
      if (loading) await loading;
      observer.log(plugin, notice.level, escapeControls(plugin.stacks.rewrite(notice.text)));
    } else if (logBudget.admits(notice.failure.message.length)) {
      const loading = plugin.stacks.prepare(notice.failure.stack);
      if (loading) await loading;
      observer.stray(pluginError(plugin, notice.failure));
    }
  }

  return {
    async request({ head, values: [args = ''] }) {
      const instance = held(head.instance);
      if (!instance || instance.life.signal.aborted) return { head: stopped, values: [] };
      const { plugin, requests } = instance;
      const { limits } = plugin.program;
      requests.size += sizeOf(args);
      const listens = head.method === LISTEN && !requests.listening;
      if (listens) requests.listening = true;
      else requests.count++;
      if (requests.count > hostCallsCeiling(limits) || requests.size > hostCallsSize(limits)) {
        peer.refuse('more requests at once than the limit');
        return { head: stopped, values: [] };
      }
      try {
        if (!listens && requests.count > limits.hostCalls * (instance.deepest + 1)) {
          throw new PlugpenError('QUOTA_EXCEEDED', 'Too many requests at once (limits.hostCalls).');
        }
        const noteEffect = (): void => instance.noteEffect();
        const request = {
          plugin,
          method: head.method,
          args,
          call: instance.flights.get(head.call)?.call,
          nested: () => instance.lineageFor(head.call),
          life: instance.life.signal,
          noteEffect,
          drained: peer.drained,
        };
        return { head: null, values: [await serve(request)] };
      } catch (error) {
        return { head: failureOf(fitForPlugin(error, observer)), values: [] };
      } finally {
        if (listens) requests.listening = false;
        else requests.count--;
        requests.size -= sizeOf(args);
      }
    },

    async notice({ head }) {
      const instance = held(head.instance);
      if (instance) await receive(instance, head);
      return { head: null, values: [] };
    },

    async inspection({ head, values: [message = ''] }) {
      const instance = peer.instances.get(head.instance);
      const inspector = instance?.plugin.program.inspector;
      if (!peer.inspected) peer.refuse('a message for a debugger that it does not have');
      // An inspector may still be speaking of an isolate that has ended.
      else if (inspector && !instance.life.signal.aborted) {
        const send = (command: string): void => peer.inspect(instance, command);
        if (head.event === 'opened') inspector.opened({ send, life: instance.life.signal });
        else if (head.event === 'compiled') await inspector.compiled();
        else inspector.receive(textOf(message));
      }
      return { head: null, values: [] };
    },
  };
}

/** The host's own troubles may name its paths, so the application hears them and the plugin not. */
function fitForPlugin(error: unknown, observer: Observer): PlugpenError {
  if (error instanceof PlugpenError && !HOST_TROUBLES.includes(error.code)) return error;
  const known = error instanceof PlugpenError ? error : undefined;
  const told =
    known?.code === 'STORE_FAILED'
      ? "The host's store is unavailable."
      : 'The host could not serve the request.';
  const message = known ? `${told} ${known.message}` : told;
  observer.stray(new PlugpenError('STORE_FAILED', message, { cause: error, hint: known?.hint }));
  return new PlugpenError('STORE_FAILED', told);
}
