import { defineHandler, Event, EventTarget, fire } from '../events.ts';
import { defineInterfaces } from '../webidl.ts';

interface Progress {
  lengthComputable?: boolean;
  loaded?: number;
  total?: number;
}

export class ProgressEvent extends Event {
  readonly lengthComputable: boolean;
  readonly loaded: number;
  readonly total: number;

  constructor(type: string, init: Progress & ConstructorParameters<typeof Event>[1] = {}) {
    super(type, init);
    this.lengthComputable = init.lengthComputable ?? false;
    this.loaded = init.loaded ?? 0;
    this.total = init.total ?? 0;
  }
}

export class XMLHttpRequestEventTarget extends EventTarget {}

for (const type of ['loadstart', 'progress', 'abort', 'error', 'load', 'timeout', 'loadend'])
  defineHandler(XMLHttpRequestEventTarget, type);
defineInterfaces({ ProgressEvent, XMLHttpRequestEventTarget });

export function report(target: EventTarget, types: string[], loaded = 0, total = 0): void {
  for (const type of types)
    fire(target, new ProgressEvent(type, { loaded, total, lengthComputable: total > 0 }));
}
