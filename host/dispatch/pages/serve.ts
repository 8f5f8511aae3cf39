/** Serves `<base>/pages/<plugin>/~<ticket>/<path>`, and sends users there from the plain address. */
import { type ErrorCode, PlugpenError } from '../../../sdk/errors.ts';
import type { Follower } from '../../catalog/follower.ts';
import type { Notifications } from '../../ground/notifications.ts';
import { LostBodyError } from '../../ground/request-body.ts';
import type { Work } from '../../ground/work.ts';
import { answer, type AnswerNeeds } from './answer.ts';
import { decodeSegment } from './match.ts';
import { confine, plainText } from './responses.ts';
import { type Holder, holderOf, issueTicket } from './tickets.ts';

/** Names the application's signed-in user. */
export type UserOf = (request: Request) => string | undefined | Promise<string | undefined>;

interface Needs extends AnswerNeeds {
  notifications: Notifications;
  work: Work;
  follower: Follower;
}

interface Mount {
  /** The absolute URL that the handler is mounted at, with no last slash. */
  base: string;
  userOf?: UserOf | undefined;
  /** The caller that an API token stands for, by its hash, while that token is good. */
  callerOf(token: string): Promise<string | undefined>;
}

const ADDRESS = /^\/pages\/([^/]+)(?:\/~([^/]*))?(\/.*)?$/;
/**
 * Another name for a plugin's `/`. Next.js takes the last slash off an address, and relative links
 * would then lose the ticket.
 */
const INDEX = '/~index';
const NAVIGATIONS = new Set([null, 'document', 'iframe']);
const UNAVAILABLE = new Set<ErrorCode>(['DISABLED', 'INACTIVE', 'QUARANTINED', 'HOST_CLOSED']);
const PREFLIGHT = {
  'access-control-allow-methods': 'GET, POST, PUT, PATCH, DELETE',
  'access-control-allow-headers': '*',
};

export async function servePage(needs: Needs, request: Request, at: Mount): Promise<Response> {
  const response = await needs.work
    .run(() => admit(needs, request, at))
    .catch((error: unknown) => confine(failed(needs, error), at.base));
  return request.method === 'HEAD' ? new Response(null, response) : response;
}

/** Whoever holds the link can use the plugin's pages as `user` until the ticket ends. */
export function pageLink(
  needs: Needs,
  plugin: string,
  { base, ...holder }: { base: string } & Holder,
): Promise<string> {
  return needs.work.run(async () => {
    await needs.follower.glance();
    return `${rootOf(base, plugin, await issueTicket(needs, plugin, holder))}/`;
  });
}

async function admit(needs: Needs, request: Request, at: Mount): Promise<Response> {
  const { base, userOf, callerOf } = at;
  const { pathname, search } = new URL(request.url);
  const mounted = new URL(`${base}/`).pathname.slice(0, -1);
  const [, name = '', ticket = '', rest] = ADDRESS.exec(pathname.slice(mounted.length)) ?? [];
  const plugin = decodeSegment(name) ?? '';
  const path = (rest === undefined || rest === INDEX ? '/' : rest) + search;
  const navigates =
    request.method === 'GET' && NAVIGATIONS.has(request.headers.get('sec-fetch-dest'));
  await needs.follower.glance();

  const holder = await holderOf(needs, plugin, ticket);
  if (holder && (!holder.token || (await callerOf(holder.token)) !== undefined)) {
    const root = rootOf(base, plugin, ticket);
    if (navigates && rest === undefined)
      return confine(seeOther(root + INDEX + search), base, root);
    const response =
      request.method === 'OPTIONS'
        ? new Response(null, { status: 204, headers: PREFLIGHT })
        : await answer(needs, request, { plugin, user: holder.user, path, root }).catch(
            (error: unknown) => failed(needs, error),
          );
    return confine(response, base, root);
  }

  // Only a navigation gets a ticket: whoever started one cannot see where it ended.
  const user = navigates ? await userOf?.(request) : undefined;
  if (!user) return confine(plainText(401, 'Sign in, and open this page again.'), base);
  const location = rootOf(base, plugin, await issueTicket(needs, plugin, { user })) + path;
  return confine(seeOther(location), base);
}

function seeOther(location: string): Response {
  return new Response(null, { status: 303, headers: { location } });
}

function rootOf(base: string, plugin: string, ticket: string): string {
  return `${base}/pages/${encodeURIComponent(plugin)}/~${ticket}`;
}

/** The cause goes to the application, since the plugin's scripts can read the response. */
function failed({ notifications }: Needs, thrown: unknown): Response {
  const error =
    thrown instanceof PlugpenError
      ? thrown
      : new PlugpenError('UNEXPECTED', "A plugin's page could not be served.", { cause: thrown });
  if (error.code === 'NOT_INSTALLED') return plainText(404, 'There is no such plugin.');
  if (UNAVAILABLE.has(error.code)) return plainText(503, 'This plugin is not running at present.');
  notifications.emit('pluginError', error);
  // Its words are fixed, so they tell nothing of the application.
  if (error instanceof LostBodyError) return plainText(500, `${error.message} ${error.hint}`);
  return plainText(500, `This page failed (${error.code}). The application's log has the cause.`);
}
