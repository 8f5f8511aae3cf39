import type { HookContext, Log, Schedule, Storage, User } from '../api/context.ts';
import type { Emit } from '../api/events.ts';
import type { Settings } from '../api/settings.ts';
import type { StorageArea } from '../capabilities/storage.ts';
import { decode, decodeTrusted } from '../codec/decode.ts';
import { encode } from '../codec/encode.ts';
import { valueLimits } from '../limits.ts';
import { createStorage } from '../storage/client.ts';
import type { Batch } from '../storage/updates.ts';
import type { CallFields } from '../wire/messages.ts';
import { log } from './console.ts';
import { createEmit } from './events.ts';
import { pin } from './port.ts';
import { nestingRequest, request } from './requests.ts';
import { session } from './session.ts';
import { withStores } from './stores.ts';
import { settle } from './settings.ts';

const updates = new Map<string, Batch>();
let stopped = false;
let stopping: AbortController | undefined;

export function signalStop(): void {
  stopped = true;
  stopping?.abort();
}

/** The `ctx` of one call. Its parts are made on first use, and may be destructured. */
export class CallContext implements HookContext {
  readonly #call: number;
  readonly #fields: CallFields;
  #storage: Storage | undefined;
  #user: User | undefined;
  #form: URLSearchParams | undefined;
  #stopped = false;

  constructor(call: number, fields: CallFields) {
    this.#call = call;
    this.#fields = fields;
  }

  static stopped(context: CallContext): boolean {
    return context.#stopped;
  }

  get plugin(): HookContext['plugin'] {
    return { name: session.setup.name, version: session.setup.version };
  }

  get settings(): Settings {
    return session.settings;
  }

  get secrets(): HookContext['secrets'] {
    return session.setup.secrets;
  }

  get storage(): Storage {
    return (this.#storage ??= this.#open('storage'));
  }

  get variables(): Storage {
    return this.#open('variables');
  }

  get user(): User | undefined {
    const { user: id, userSettings = {} } = this.#fields;
    if (id === undefined) return undefined;
    const given = {
      schema: session.setup.userSettings,
      supplied: {},
      saved: userSettings,
      strict: false,
    };
    return (this.#user ??= { id, settings: settle(given), storage: this.#open('user') });
  }

  get input(): unknown {
    return this.#fields.input;
  }

  get form(): URLSearchParams | undefined {
    const { form } = this.#fields;
    return form && (this.#form ??= new URLSearchParams(form));
  }

  get log(): Log {
    return log;
  }

  get signal(): AbortSignal {
    pin();
    return stopped && !stopping ? AbortSignal.abort() : (stopping ??= new AbortController()).signal;
  }

  get emit(): Emit {
    return createEmit(this.#call);
  }

  get schedule(): Schedule {
    const at: Schedule['at'] = async (time, job, data) =>
      request(this.#call, 'jobs.add', {
        at: Math.ceil(new Date(time).getTime()),
        job,
        data: pack(data),
      });
    return {
      at,
      after: async (delayMs, job, data) =>
        request(this.#call, 'jobs.add', { delayMs, job, data: pack(data) }),
      cancel: (id) => request(this.#call, 'jobs.cancel', { id }),
    };
  }

  get services(): HookContext['services'] {
    const get = (_: object, name: string | symbol): unknown =>
      // Neither a promise nor a value to be printed, whatever is asked of it.
      typeof name === 'symbol' || name === 'then' || name === 'toJSON'
        ? undefined
        : (input: unknown) => nestingRequest(this.#call, 'services.call', { name, input });
    return new Proxy({}, { get });
  }

  get plugins(): HookContext['plugins'] {
    return {
      run: (plugin, action, input) =>
        nestingRequest(this.#call, 'plugins.run', { plugin, action, input }),
    };
  }

  get stopChain(): () => void {
    return () => {
      this.#stopped = true;
    };
  }

  #open(area: StorageArea): Storage {
    return createStorage({
      ask: (method, args) =>
        request(this.#call, `${area}.${method}`, args as never) as Promise<never>,
      pack,
      // A variable may have been written by another plugin.
      unpack:
        area === 'variables'
          ? (value) => decode(value, valueLimits(session.setup.limits))
          : decodeTrusted,
      updates,
      keepContext: withStores,
      shared: area === 'variables',
      scope: area === 'user' ? `user ${this.#fields.user}` : area,
    });
  }
}

function pack(value: unknown): ReturnType<typeof encode> {
  return encode(value, valueLimits(session.setup.limits));
}
