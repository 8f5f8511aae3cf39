import type { Phrase } from '../program.ts';
import { isQuoted } from '../parser/template.ts';
import type { Provider } from '../vocabulary.ts';
import type { MacroContext } from './context.ts';
import type { Scope } from './scope.ts';
import { textOf } from './substitute.ts';
import { fieldOf, toData } from './values.ts';

/** What the provider of a word is given. A variable is one argument, whatever it holds. */
export function inputFor(provider: Provider, word: string, phrase: Phrase, scope: Scope): unknown {
  let text = '';
  const args = phrase.map((part, index) => {
    const [value, quoted] = [textOf(part.word, scope), isQuoted(part.word)];
    text += (index > 0 ? part.gap : '') + (quoted ? `"${value}"` : value);
    return quoted ? value : toData(value);
  });
  const said = { word, args, text };
  return 'input' in provider ? fill(provider.input, said) : said;
}

export async function ask(provider: Provider, input: unknown, ctx: MacroContext): Promise<unknown> {
  if ('service' in provider) return ctx.services[provider.service]?.(input);
  return ctx.plugins.run(provider.plugin, provider.action, input);
}

function fill(form: unknown, said: { args: unknown[] }): unknown {
  if (typeof form === 'string') {
    const [, name, position] = /^\$(?:(word|text|args)|([1-9]\d*))$/.exec(form) ?? [];
    if (position) return said.args[Number(position) - 1];
    return name ? fieldOf(said, name) : form;
  }
  if (typeof form !== 'object' || form === null) return form;
  if (Array.isArray(form)) return form.map((item) => fill(item, said));
  return Object.fromEntries(Object.entries(form).map(([key, item]) => [key, fill(item, said)]));
}
