import sanitizeHtml from 'sanitize-html';

const { defaults } = sanitizeHtml;
const LAYOUT_TAGS = ['article', 'header', 'main', 'footer'];

/** An article's body with no script, no layout of its own and nothing that loads by itself. */
export function sanitiseArticle(html: string, base?: string): string {
  const linkTo = (address?: string): sanitizeHtml.Attributes => {
    const href = absoluteLink(address, base);
    return href ? { href } : {};
  };
  return sanitizeHtml(html, {
    allowedTags: defaults.allowedTags.filter((tag) => !LAYOUT_TAGS.includes(tag)),
    allowedAttributes: { a: ['href'], td: ['colspan', 'rowspan'], th: ['colspan', 'rowspan'] },
    transformTags: {
      a: (tagName, { href }) => ({ tagName, attribs: linkTo(href) }),
      img: (_, { src, alt }) => ({
        tagName: 'a',
        attribs: linkTo(src),
        text: alt ? `[Image: ${alt}] ` : '',
      }),
      h1: 'h4',
      h2: 'h4',
      h3: 'h4',
    },
  });
}

/** The last step for the page's body, after every plugin has had its turn. */
export function sanitisePage(html: string): string {
  return sanitizeHtml(html, {
    allowedAttributes: { '*': ['class', 'colspan', 'rowspan'], a: ['href'] },
    allowedSchemes: ['http', 'https', 'mailto'],
    allowProtocolRelative: false,
  });
}

/** Gives `undefined` for anything but a web or mail address. */
export function absoluteLink(address: string | undefined, base?: string): string | undefined {
  if (!address || !URL.canParse(address, base)) return undefined;
  const { href } = new URL(address, base);
  return /^(?:https?|mailto):/.test(href) ? href : undefined;
}
