import type { SearchResult } from '../../../registry/formats/search.ts';
import { PlugpenError } from '../../../sdk/errors.ts';
import type { Operation } from '../access/operation.ts';

const MAX_TEXT_LENGTH = 200;

export async function search(
  { managed: { options }, authority, signal }: Operation,
  text: string,
): Promise<SearchResult> {
  if (text.length > MAX_TEXT_LENGTH) {
    const message = `The text to search for has more than ${MAX_TEXT_LENGTH} characters.`;
    throw new PlugpenError('ARGUMENT_INVALID', message, { hint: 'Search for a few words.' });
  }
  const { searchRegistries } = await import('../../../registry/index.ts');
  const { policy, searchKeyword } = options;
  const found = await searchRegistries(text.trim(), searchKeyword, { policy, signal });
  return { ...found, plugins: found.plugins.filter(({ name }) => authority.mayManage(name)) };
}
