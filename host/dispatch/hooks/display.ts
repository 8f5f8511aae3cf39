/** Makes what a plugin gives to a display hook safe to put into the application's page. */
import type { Attributes, IOptions } from 'sanitize-html';
import type { Schema } from '../../../sdk/api/hooks.ts';
import { hasLongHost } from '../../../sdk/parsing/long-host.ts';
import { PAGE_ORIGIN } from '../../../sdk/wire/routes.ts';
import { CONTROL_ATTRIBUTES, controlTransforms, excessOf } from './controls.ts';
import { KNOWN_TAGS, wellNested } from './nesting.ts';

const MAX_LENGTH = 65_536;
const MAX_TAGS = 4000;
const MAX_DEPTH = 32;
const EMBEDDED_IMAGE = /^data:image\/(?:png|jpeg|gif|webp);base64,/;
const PLAIN_TAGS = KNOWN_TAGS.filter((tag) => !Object.hasOwn(CONTROL_ATTRIBUTES, tag));

/**
 * Its output is the sanitised HTML. `pages` is the path of the plugin's pages, with no last slash.
 * Form controls stay only if `fieldsOf` names the plugin that they belong to.
 */
export function fragmentSchema(pages: string, fieldsOf?: string): Schema<string> {
  return {
    '~standard': {
      async validate(html) {
        if (html === null) return { value: '' };
        if (typeof html !== 'string' || html.length > MAX_LENGTH || tagsIn(html) > MAX_TAGS) {
          const message = `expected HTML of at most ${MAX_LENGTH} characters and ${MAX_TAGS} tags`;
          return { issues: [{ message }] };
        }
        // Slow to load, and only applications with display hooks need it.
        const { default: sanitize } = await import('sanitize-html');
        if (fieldsOf === undefined) return { value: wellNested(sanitize(html, rulesFor(pages))) };
        const value = wellNested(sanitize(html, withControls(rulesFor(pages), fieldsOf)));
        const message = excessOf(value);
        return message === undefined ? { value } : { issues: [{ message }] };
      },
    },
  };
}

function tagsIn(html: string): number {
  return html.split('<').length - 1;
}

/** No `class`: with the application's own, a fragment could cover the page or pass for part of it. */
function rulesFor(pages: string): IOptions {
  return {
    allowedTags: PLAIN_TAGS,
    allowedAttributes: {
      '*': ['title', 'lang', 'dir'],
      a: ['href', 'rel'],
      img: ['src', 'alt'],
      time: ['datetime'],
      td: ['colspan', 'rowspan'],
      th: ['colspan', 'rowspan', 'scope'],
    },
    allowedSchemes: ['http', 'https', 'mailto'],
    allowedSchemesByTag: { img: ['data'] },
    nestingLimit: MAX_DEPTH,
    exclusiveFilter: ({ tag, attribs }) => tag === 'img' && !EMBEDDED_IMAGE.test(attribs.src ?? ''),
    transformTags: {
      a: (tagName, { href, ...rest }) => ({
        tagName,
        attribs: { ...rest, ...linkTo(href, pages) },
      }),
    },
  };
}

/** The library's types lack one of its options. */
function withControls(
  rules: IOptions,
  plugin: string,
): IOptions & { allowedEmptyAttributes: string[] } {
  return {
    ...rules,
    allowedTags: KNOWN_TAGS,
    allowedAttributes: { ...rules.allowedAttributes, ...CONTROL_ATTRIBUTES },
    // Without its empty value, an option would send its text.
    allowedEmptyAttributes: ['alt', 'value'],
    exclusiveFilter: (frame) =>
      frame.tag === 'input' ? !frame.attribs.type : (rules.exclusiveFilter?.(frame) ?? false),
    transformTags: { ...rules.transformTags, ...controlTransforms(plugin) },
  };
}

/** A relative link leads into the plugin's own pages, and never to another of the application's. */
function linkTo(href: string | undefined, pages: string): Attributes {
  const rel = 'nofollow noopener noreferrer';
  if (href === undefined || hasLongHost(href) || !URL.canParse(href, PAGE_ORIGIN)) return { rel };
  const target = new URL(href, PAGE_ORIGIN).href;
  const own = target.startsWith(`${PAGE_ORIGIN}/`);
  return { href: own ? pages + target.slice(PAGE_ORIGIN.length) : target, rel };
}
