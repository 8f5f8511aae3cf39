import { decodeText } from '../../registry/formats/text.ts';
import { PlugpenError } from '../../sdk/errors.ts';
import { MB } from '../../sdk/limits.ts';
import { bodyAtMost } from '../ground/request-body.ts';
import { HttpError } from './responses.ts';

/** No body reads as `{}`. */
export async function readJson(request: Request, maxMb: number): Promise<unknown> {
  const body = await bodyAtMost(request, maxMb * MB);
  if (!body) {
    throw new PlugpenError('VALUE_TOO_LARGE', `The body is larger than ${maxMb} MB.`, {
      hint: 'Send less at a time, or raise maxBodyMb.',
    });
  }
  if (body.length === 0) return {};
  if (!/^application\/json\s*(?:;|$)/i.test(request.headers.get('content-type') ?? '')) {
    throw new HttpError(
      415,
      'The body is not marked as JSON.',
      'Send Content-Type: application/json.',
    );
  }
  const text = decodeText(body, { name: 'The body', code: 'ARGUMENT_INVALID' });
  try {
    return JSON.parse(text);
  } catch {
    throw new HttpError(400, 'The body is not JSON.', 'Send one JSON object.');
  }
}
