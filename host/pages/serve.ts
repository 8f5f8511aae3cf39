import type { Parts } from '../parts.ts';

export type UserOf = (request: Request) => string | undefined | Promise<string | undefined>;

export async function servePage(
  _parts: Parts,
  _request: Request,
  _at: { base: string; userOf?: UserOf | undefined },
): Promise<Response> {
  return new Response('Pages are not served yet.', { status: 501 });
}

export async function pageLink(
  _parts: Parts,
  plugin: string,
  { base }: { base: string; user: string },
): Promise<string> {
  return `${base}/pages/${encodeURIComponent(plugin)}/`;
}
