import { hook, type HostOptions } from 'plugpen';

export { createHost } from 'plugpen';
export const hooks = { title: hook.filter<string>() };
export const policy: HostOptions['policy'] = { callers: { admin: { can: ['*'] } } };
export const secretKey = 'k'.repeat(32);
