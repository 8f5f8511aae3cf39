import { Marked, type Renderer, type Tokens } from 'marked';

/**
 * A known scheme, or none. A browser decodes entities in an address, so an `&` before the first
 * `/`, `?` or `#` could hide a scheme.
 */
const SAFE_ADDRESS = /^(?:https?:|mailto:|[^:&/?#]*(?:[/?#]|$))/i;

const marked = new Marked({
  // What is never recognised as HTML is text, and is escaped like any other.
  tokenizer: { html: () => undefined, tag: () => undefined },
  renderer: { link: labelIfUnsafe, image: labelIfUnsafe },
});

/** GitHub Flavored Markdown as HTML that runs no script, whoever wrote the Markdown. */
export function toHtml(markdown: string): string {
  return marked.parse(markdown.replace(/^\uFEFF/, ''), { async: false });
}

/** `false` leaves the token to marked's own renderer. */
function labelIfUnsafe(this: Renderer, token: Tokens.Link | Tokens.Image): string | false {
  return SAFE_ADDRESS.test(token.href) ? false : this.parser.parseInline(token.tokens);
}
