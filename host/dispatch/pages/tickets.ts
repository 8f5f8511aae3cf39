/** A sandboxed page sends no cookies, so a ticket in its path says whom it is for. */
import { createHmac, timingSafeEqual } from 'node:crypto';
import { userIdSchema } from '../../../sdk/parsing/names.ts';
import { parseOrThrow } from '../../../sdk/parsing/parse.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import type { Database } from '../../store/sql/database.ts';
import { ticketKey } from '../../store/ticket-key.ts';

const LIFETIME_MS = 8 * 3_600_000;

export interface TicketNeeds {
  catalog: Catalog;
  database: Database;
}

export function issueTicket(needs: TicketNeeds, plugin: string, user: string): Promise<string> {
  const id = parseOrThrow(userIdSchema, user, 'ARGUMENT_INVALID', 'The user');
  const claim = `${Date.now() + LIFETIME_MS}.${Buffer.from(id).toString('base64url')}`;
  return sealed(needs, plugin, claim);
}

/** `undefined` for a ticket that is forged, expired, or for another plugin or installation. */
export async function holderOf(
  needs: TicketNeeds,
  plugin: string,
  ticket: string,
): Promise<string | undefined> {
  const [expires = '', user = ''] = ticket.split('.');
  if (!needs.catalog.find(plugin) || !(Number(expires) > Date.now())) return undefined;
  const expected = Buffer.from(await sealed(needs, plugin, `${expires}.${user}`));
  const given = Buffer.from(ticket);
  const genuine = given.length === expected.length && timingSafeEqual(given, expected);
  return genuine ? Buffer.from(user, 'base64url').toString() : undefined;
}

async function sealed(
  { catalog, database }: TicketNeeds,
  plugin: string,
  claim: string,
): Promise<string> {
  const { installedAt } = catalog.require(plugin).record;
  const seal = createHmac('sha256', await ticketKey(database))
    .update(JSON.stringify([plugin, installedAt, claim]))
    .digest('base64url');
  return `${claim}.${seal}`;
}
