/** What `http` and `https` share. It needs streams, so they load it only when it is used. */
export { Agent, SecureAgent } from './http/agent.ts';
export { IncomingMessage } from './http/incoming.ts';
export { OutgoingMessage } from './http/outgoing.ts';
export { ClientRequest } from './http/request.ts';
