import type { Host, UserScope } from '../index.ts';

export interface UserFlags {
  user?: string;
}

export const USER = ['--user <id>', "act for a user, with that user's settings and data"] as const;

export function scopeOf(host: Host, { user }: UserFlags): Host | UserScope {
  return user === undefined ? host : host.forUser(user);
}
