import { PlugpenError } from '../../sdk/errors.ts';
import { readAtMost } from './read-at-most.ts';

/** The application read a request's body first, and what was sent cannot be had from it. */
export class LostBodyError extends PlugpenError {
  constructor(problem: string, remedy: string) {
    super('OPTIONS_INVALID', `The request's body was read before it reached Plugpen, ${problem}.`, {
      hint: `Mount Plugpen ahead of whatever reads bodies, or ${remedy}.`,
    });
  }
}

/** The bytes are counted as they come, whatever length was declared. A lost body rejects. */
export async function bodyAtMost(
  request: Request,
  limit: number,
): Promise<Uint8Array<ArrayBuffer> | undefined> {
  if (['GET', 'HEAD'].includes(request.method)) return new Uint8Array();
  const { headers } = request;
  const declared = Number(headers.get('content-length'));
  if (declared > limit) return undefined;
  if (request.bodyUsed || request.body?.locked) {
    if (declaresNoBody(headers)) return new Uint8Array();
    throw usedUp();
  }
  if (!request.body) {
    if (declared > 0 || headers.has('transfer-encoding')) throw usedUp();
    return new Uint8Array();
  }
  // Cancelling the body would drop the connection before the refusal is sent.
  const body = await readAtMost(request.body.values({ preventCancel: true }), limit);
  if (body?.length === 0 && declared > 0) throw usedUp();
  return body;
}

/** Only in HTTP/1, which has Host, does a body need a header to announce it. */
function declaresNoBody(headers: Headers): boolean {
  if (headers.has('content-length')) return headers.get('content-length') === '0';
  return headers.has('host') && !headers.has('transfer-encoding') && !headers.has('content-type');
}

function usedUp(): LostBodyError {
  return new LostBodyError(
    'and is used up',
    'give the handler a clone of the Request, made before its body is read',
  );
}
