import type { OperationName } from '../../ground/options/rights.ts';
import { ROOT } from './root.ts';

// One origin may mount several consoles, each with its own tokens.
const KEY = `plugpen:${ROOT}`;

export interface Me {
  caller: string;
  can: string[];
}

let operations: string[] = [];

export function currentToken(): string | undefined {
  return sessionStorage.getItem(KEY) ?? undefined;
}

export function keepToken(token: string): void {
  sessionStorage.setItem(KEY, token);
}

export function forgetToken(): void {
  sessionStorage.removeItem(KEY);
}

/** Moves the token of a sign-in link out of the address bar. True if there was one. */
export function takeTokenFromLink(): boolean {
  const token = new URLSearchParams(location.hash.slice(1)).get('token');
  if (token === null) return false;
  history.replaceState(null, '', '#/');
  keepToken(token);
  return true;
}

export function actAs(me: Me): void {
  operations = me.can;
}

/** Only decides which controls are drawn. The server checks every request. */
export function can(operation: OperationName): boolean {
  return operations.includes(operation);
}
