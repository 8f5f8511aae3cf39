import type { ClientBase, QueryResult } from 'pg';
import type { Parameter, Sql } from '../sql/database.ts';
import { storeError } from './errors.ts';

/**
 * Each statement's text with numbered parameters, and the name under which connections prepare it.
 * One connection runs it in many schemas, of which some may be newer, so none may select `*`.
 */
const prepared = new Map<string, { name: string; text: string }>();

export function sqlOn(client: ClientBase): Sql {
  async function query(statement: string, parameters: Parameter[]): Promise<QueryResult> {
    // TEXT cannot hold a NUL. Keys and values, which may, are bytes.
    const values = parameters.map((one) =>
      typeof one === 'string' ? one.replaceAll('\0', '\ufffd') : one,
    );
    try {
      return await client.query({ ...prepare(statement), values });
    } catch (error) {
      throw storeError(error);
    }
  }
  return {
    all: async <Row>(statement: string, ...parameters: Parameter[]) =>
      (await query(statement, parameters)).rows as Row[],
    run: async (statement, ...parameters) => (await query(statement, parameters)).rowCount ?? 0,
  };
}

/** Runs statements that have no parameters in one round trip. Gives the last one's first row. */
export async function command<Row>(client: ClientBase, text: string): Promise<Row | undefined> {
  try {
    const results: QueryResult | QueryResult[] = await client.query(text);
    return [results].flat().at(-1)?.rows[0];
  } catch (error) {
    throw storeError(error);
  }
}

function prepare(statement: string): { name: string; text: string } {
  let known = prepared.get(statement);
  if (!known) {
    let count = 0;
    known = {
      name: `plugpen${prepared.size}`,
      text: statement.replaceAll('?', () => `$${++count}`),
    };
    prepared.set(statement, known);
  }
  return known;
}
