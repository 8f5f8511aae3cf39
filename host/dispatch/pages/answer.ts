/** Answers a request for one plugin's asset or route, once it is known whom it is for. */
import { assetType } from '../../../registry/contents/assets.ts';
import { MB } from '../../../sdk/limits.ts';
import { targetOf } from '../../../sdk/wire/messages.ts';
import { PAGE_ORIGIN, type RouteRequest } from '../../../sdk/wire/routes.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { bodyAtMost } from '../../ground/request-body.ts';
import type { Supervisor } from '../../sandbox/supervisor/supervisor.ts';
import { readAsset } from '../../store/assets.ts';
import type { Database } from '../../store/sql/database.ts';
import { callPlugin } from '../chains/chain.ts';
import { currentLineage } from '../chains/lineage.ts';
import { decodeSegment, matchRoutes, methodOf } from './match.ts';
import { plainText, responseFrom } from './responses.ts';

const MAX_BODY_BYTES = MB;
const SEEN_HEADERS = new Set(['accept', 'accept-language', 'content-type', 'x-requested-with']);

export interface AnswerNeeds {
  catalog: Catalog;
  database: Database;
  supervisor: Supervisor;
}

export interface PageVisit {
  plugin: string;
  user: string | undefined;
  /** With its query, from the root of the plugin's pages. It starts with a slash. */
  path: string;
  /** What goes before a path to make its real address. */
  root: string;
}

/** Rejects if the plugin is not enabled, or its handler fails. */
export async function answer(
  needs: AnswerNeeds,
  request: Request,
  visit: PageVisit,
): Promise<Response> {
  const { record, plugin } = needs.catalog.require(visit.plugin);
  if (plugin.refusal) throw plugin.refusal;
  const url = new URL(PAGE_ORIGIN + visit.path);
  const segments = url.pathname.split('/').slice(1).map(decodeSegment);
  if (!segments.every((segment) => segment !== undefined))
    return plainText(400, 'The address has a malformed escape.');
  const method = request.method === 'HEAD' ? 'GET' : request.method;

  if (method === 'GET' && segments[0] === 'assets') {
    const file = segments.slice(1).join('/');
    const type = assetType(file);
    const bytes = type && (await readAsset(needs.database, record.bundle, file));
    if (bytes) return new Response(bytes, { headers: { 'content-type': type } });
  }

  const matches = matchRoutes(record.manifest.plugpen.routes, segments);
  const match = matches.find((one) => methodOf(one) === method);
  if (matches.length === 0) return plainText(404, 'The plugin has no such page.');
  if (!match) {
    const allow = [...new Set(matches.map(methodOf))].join(', ');
    return plainText(405, `This page takes only ${allow}.`, { allow });
  }
  const limit = Math.min(MAX_BODY_BYTES, Math.floor(plugin.valueLimits.size / 2));
  const body = await bodyAtMost(request, limit);
  if (!body) return plainText(413, `A request to this plugin may have at most ${limit} bytes.`);

  const input: RouteRequest = {
    method,
    url: url.href,
    headers: [...request.headers].filter(([name]) => SEEN_HEADERS.has(name)),
    body: body.length > 0 ? body : undefined,
    params: match.params,
  };
  const target = targetOf('routes', match.route);
  const call = { target, mode: 'answer', lineage: currentLineage(visit.user) } as const;
  // An upload takes time, in which the plugin may have been replaced.
  const current = needs.catalog.require(visit.plugin).plugin;
  return responseFrom(await callPlugin(needs.supervisor, current, call, input), { ...visit, url });
}
