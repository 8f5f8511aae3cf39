/** What probes and monitors ask of the server. */
import { z } from 'zod';
import type { Assembly } from '../../assemble.ts';
import { readMetrics } from '../../monitor/metrics.ts';
import { PROMETHEUS_TYPE } from '../../monitor/prometheus.ts';
import { API_HEADERS, jsonResponse, publicError } from '../responses.ts';
import { health } from '../results/host.ts';
import { perform, type Route, route, type Visit } from '../route.ts';

export const monitoringRoutes: Route[] = [
  route(
    'GET /health',
    { summary: "Check the host's health", right: 'view', gives: 'Health', result: health },
    async (visit) => {
      const { assembly } = visit;
      return assembly.readiness.check({
        sees: await viewOf(visit),
        explain: (error) =>
          `${publicError(error, assembly).code}. Run \`plugpen health\` on the server for the cause.`,
      });
    },
  ),
  route(
    'GET /metrics',
    {
      summary: 'Read the metrics',
      right: 'view',
      gives: "Prometheus's text format",
      result: z.string(),
      mediaType: 'text/plain',
    },
    async (visit) =>
      new Response(await readMetrics(visit.assembly, await viewOf(visit)), {
        headers: { ...API_HEADERS, 'content-type': PROMETHEUS_TYPE },
      }),
  ),
];

/** Anyone may ask, so it tells nothing but `ready`. */
export async function serveProbe({ readiness }: Assembly): Promise<Response> {
  const { ready } = await readiness.check();
  return jsonResponse({ ready }, ready ? 200 : 503);
}

/** Which plugins the caller sees. Only a refusal is an operation, since those wait for the store. */
async function viewOf(visit: Visit): Promise<(plugin: string) => boolean> {
  if (!visit.authority.mayUse('view')) await perform(visit, 'view', '', async () => {});
  return (plugin) => visit.authority.mayManage(plugin);
}
