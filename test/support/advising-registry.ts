import { text } from 'node:stream/consumers';
import { startServer } from './server.ts';

export const BULK = '/-/npm/v1/security/advisories/bulk';

/**
 * Puts npm's bulk advisory endpoint before a real registry, which has none. Add to `advisories` by
 * package name. `answers` replaces the reply at any path, for faults.
 */
export async function startAdvisingRegistry(upstream: { url: string }) {
  const advisories: Record<string, object[]> = {};
  const asked: Record<string, string[]>[] = [];
  const answers = new Map<string, (response: any, request: any) => unknown>();
  const server = await startServer(async (request, response) => {
    const answer = answers.get(request.url!.split('?')[0]!);
    if (answer) return answer(response, request);
    if (request.url === BULK) {
      if (request.method !== 'POST' || request.headers['content-type'] !== 'application/json')
        return response.writeHead(405).end();
      const packages = JSON.parse(await text(request));
      asked.push(packages);
      const known = Object.entries(advisories).filter(([name]) => name in packages);
      return response.end(JSON.stringify(Object.fromEntries(known)));
    }
    const reply = await fetch(upstream.url + request.url!.slice(1));
    const bytes = Buffer.from(await reply.arrayBuffer());
    const body = request.url!.endsWith('.tgz')
      ? bytes
      : String(bytes).replaceAll(upstream.url, url);
    response.writeHead(reply.status).end(body);
  });
  const url: string = `${server.url}/`;
  return { url, advisories, asked, answers, requests: server.requests };
}

export const advisory = (vulnerable_versions: string, severity = 'high', more = {}) => ({
  id: 1,
  title: 'Steals tokens',
  url: 'https://advisories.example.com/1',
  severity,
  vulnerable_versions,
  ...more,
});
