import { InvalidArgumentError } from 'commander';
import type { Command } from '../command.ts';
import { CALLER } from '../config.ts';
import { table } from '../format.ts';
import type { Session } from '../session.ts';

const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

export function addToken(program: Command, session: Session): void {
  const command = program
    .command('token')
    .description('create, list and revoke tokens for the HTTP API')
    .examples('plugpen token create ops --expires 30d', 'plugpen token list');

  command
    .command('create')
    .description('print a new token, this once')
    .argument('[caller]', 'the caller that it stands for', CALLER)
    .option('--label <text>', 'a note on what it is for')
    .option('--expires <time>', 'how long it lasts, such as 12h or 30d', parseDuration)
    .json('`{ id, token }`')
    .examples('plugpen token create ops --label deploys --expires 30d')
    .action(async (name: string, { label, expires }: { label?: string; expires?: number }) => {
      const made = await session.withHost((_host, caller) =>
        caller.createToken(name, { label, expiresInMs: expires }),
      );
      session.output.note(`Created the token ${made.id}. It cannot be shown again.`);
      session.report(made, made.token);
    });

  command
    .command('list')
    .description('list the live tokens')
    .json('`TokenInfo[]`')
    .examples('plugpen token list')
    .action(async () => {
      const tokens = await session.withHost((_host, caller) => caller.tokens());
      const rows = tokens.map(({ id, caller, label, createdAt, expiresAt }) => [
        id,
        caller,
        createdAt.toISOString(),
        expiresAt?.toISOString() ?? 'never',
        label,
      ]);
      session.report(tokens, table([['ID', 'CALLER', 'CREATED', 'EXPIRES', 'LABEL'], ...rows]));
    });

  command
    .command('revoke')
    .description('end a token')
    .argument('<id>', 'its id, from the list')
    .json('`{ id }`')
    .examples('plugpen token revoke "$ID"')
    .action(async (id: string) => {
      await session.withHost((_host, caller) => caller.revokeToken(id));
      session.report({ id }, `Revoked ${id}`);
    });
}

function parseDuration(text: string): number {
  const [, amount, unit = ''] = /^([1-9]\d*)([smhd])$/.exec(text) ?? [];
  const unitMs = UNIT_MS[unit];
  if (unitMs) return Number(amount) * unitMs;
  throw new InvalidArgumentError('Expected a number with s, m, h or d, such as 30d.');
}
