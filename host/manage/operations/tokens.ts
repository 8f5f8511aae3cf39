import { randomBytes } from 'node:crypto';
import { PlugpenError } from '../../../sdk/errors.ts';
import { hashOf } from '../../ground/hash.ts';
import { addToken, deleteToken, readTokens, type TokenInfo } from '../../store/tokens.ts';
import { Authority } from '../access/authority.ts';
import type { Operation } from '../access/operation.ts';
import type { TokenOptions } from './options.ts';

const MAX_TOKENS = 10_000;

export interface NewToken {
  id: string;
  /** Given only this once: the store keeps its SHA-256. */
  token: string;
}

export function randomToken(): string {
  return `plugpen_${randomBytes(32).toString('base64url')}`;
}

export async function createToken(
  operation: Operation,
  caller: string,
  { label = '', expiresInMs }: TokenOptions,
): Promise<NewToken> {
  const holder = authorityOf(operation, caller);
  if (!holder.isKnown) {
    throw new PlugpenError('ARGUMENT_INVALID', `The policy names no caller "${caller}".`, {
      hint: 'Add it under policy.callers first.',
    });
  }
  operation.authority.requireCover(holder);
  const [id, token, createdAt] = [randomBytes(8).toString('hex'), randomToken(), new Date()];
  const expiresAt = expiresInMs ? new Date(createdAt.getTime() + expiresInMs) : undefined;
  await operation.managed.database.transaction(async (sql) => {
    if ((await readTokens(sql)).length >= MAX_TOKENS) {
      throw new PlugpenError('QUOTA_EXCEEDED', `There are already ${MAX_TOKENS} tokens.`, {
        hint: 'Revoke some first.',
      });
    }
    await addToken(sql, { id, caller, label, createdAt, expiresAt }, hashOf(token));
    await operation.audit(sql, caller, `created ${id}`);
  });
  return { id, token };
}

export async function listTokens(operation: Operation): Promise<TokenInfo[]> {
  const all = await readTokens(operation.managed.database);
  return all.filter(({ caller }) => operation.authority.covers(authorityOf(operation, caller)));
}

export async function revokeToken(operation: Operation, id: string): Promise<void> {
  const found = (await listTokens(operation)).find((token) => token.id === id);
  if (!found) {
    throw new PlugpenError('NOT_FOUND', 'No token has that id.', {
      hint: 'Take the id from the list of tokens.',
    });
  }
  await operation.managed.database.transaction(async (sql) => {
    await deleteToken(sql, id);
    await operation.audit(sql, found.caller, `revoked ${id}`);
  });
}

function authorityOf({ managed }: Operation, caller: string): Authority {
  return new Authority(caller, managed.options.policy.callers);
}
