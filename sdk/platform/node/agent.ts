import EventEmitter from 'node:events';

/** An `http.Agent` that only holds its options, since packages make one as they load. */
export function Agent(this: object, options?: object): void {
  Object.assign(this, { options: { ...options }, sockets: {}, freeSockets: {}, requests: {} });
}

Object.setPrototypeOf(Agent.prototype, EventEmitter.prototype);
Agent.prototype.destroy = (): void => {};
