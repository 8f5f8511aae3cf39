/** A sandboxed page sends no cookies, so a ticket in its path says whom it is for. */
import { createHmac, timingSafeEqual } from 'node:crypto';
import { userIdSchema } from '../../../sdk/parsing/names.ts';
import { parseOrThrow } from '../../../sdk/parsing/parse.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { addSignOut, lastSignOut } from '../../store/sign-outs.ts';
import type { Database } from '../../store/sql/database.ts';
import { ticketKey } from '../../store/ticket-key.ts';

const LIFETIME_MS = 8 * 3_600_000;

export interface TicketNeeds {
  catalog: Catalog;
  database: Database;
}

export interface Holder {
  user: string;
  /** The hash of the API token that asked for the ticket, which ends with that token. */
  token?: string | undefined;
}

export async function issueTicket(
  needs: TicketNeeds,
  plugin: string,
  { user, token = '' }: Holder,
): Promise<string> {
  const id = parseOrThrow(userIdSchema, user, 'ARGUMENT_INVALID', 'The user');
  const signOut = await lastSignOut(needs.database, id);
  const claim = [Date.now() + LIFETIME_MS, Buffer.from(id).toString('base64url'), signOut, token];
  return sealed(needs, plugin, claim.join('.'));
}

/** Nobody, for a ticket that is forged, expired, signed out, or for another plugin or installation. */
export async function holderOf(
  needs: TicketNeeds,
  plugin: string,
  ticket: string,
): Promise<Holder | undefined> {
  const claim = ticket.split('.').slice(0, -1);
  const [expires = '', encoded = '', signOut = '0', token] = claim;
  if (!needs.catalog.find(plugin) || !(Number(expires) > Date.now())) return undefined;
  const expected = Buffer.from(await sealed(needs, plugin, claim.join('.')));
  const given = Buffer.from(ticket);
  if (given.length !== expected.length || !timingSafeEqual(given, expected)) return undefined;
  const user = Buffer.from(encoded, 'base64url').toString();
  return Number(signOut) >= (await lastSignOut(needs.database, user)) ? { user, token } : undefined;
}

/** Ends the tickets that a user has now, on every host. */
export function endTickets(database: Database, user: string): Promise<void> {
  // Twice the lifetime, since the hosts' clocks may differ.
  return database.transaction((sql) => addSignOut(sql, user, 2 * LIFETIME_MS));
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
