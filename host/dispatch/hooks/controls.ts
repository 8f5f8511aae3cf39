/**
 * The form controls that a display hook can opt in to. None can submit the form, and none has a
 * constraint, since one invalid control keeps a browser from submitting the application's form.
 */
import type { Attributes, Transformer } from 'sanitize-html';
import { fieldName } from './field-names.ts';

/** Express refuses a form of over 1,000 values. */
const MAX_FIELDS = 250;
/** With its prefix. Each value repeats it, and one plugin must not fill what `withForm` takes. */
const MAX_NAME = 1000;
const LONG_NAME = new RegExp(`<(?:input|select|textarea)\\b[^>]* name="[^"]{${MAX_NAME + 1}}`);
const MAX_SIZE = 100;

const REFUSED_TYPES = new Set(['submit', 'image', 'reset', 'button', 'password', 'file']);
/** Any other type becomes text, as it would in a browser that does not know it. */
const INPUT_TYPES = new Set(
  'text search number range date time datetime-local month week color checkbox radio hidden'.split(
    ' ',
  ),
);
/** A browser checks or fills in these types. As text, they keep their keyboards. */
const INPUT_MODES = new Set(['email', 'url', 'tel']);
const STEPPED = new Set(['number', 'date', 'time', 'datetime-local', 'month', 'week']);

const CONTROL = ['name', 'id', 'disabled', 'autocomplete', 'aria-label'];
const TYPED = [...CONTROL, 'placeholder', 'readonly', 'inputmode'];

export const CONTROL_ATTRIBUTES: Record<string, string[]> = {
  input: [...TYPED, 'type', 'value', 'checked', 'list', 'size', 'min', 'max', 'step'],
  textarea: [...TYPED, 'rows', 'cols'],
  select: [...CONTROL, 'multiple', 'size'],
  option: ['value', 'label', 'selected', 'disabled'],
  optgroup: ['label', 'disabled'],
  datalist: ['id'],
  label: ['for'],
  fieldset: ['disabled'],
  legend: [],
};

/** An `input` comes out with no `type` if its own is not allowed. */
export function controlTransforms(plugin: string): Record<string, Transformer> {
  const transform: Transformer = (tagName, given) => {
    const attribs: Attributes = { ...given, autocomplete: 'off' };
    for (const key of ['name', 'id', 'for', 'list']) {
      if (given[key]) attribs[key] = fieldName(plugin, given[key]);
    }
    for (const key of ['size', 'rows', 'cols']) {
      const size = Number.parseInt(given[key] ?? '', 10);
      if (size > 0) attribs[key] = String(Math.min(size, MAX_SIZE));
      else delete attribs[key];
    }
    if ('selected' in attribs) attribs.selected = '';
    return { tagName, attribs: tagName === 'input' ? inputAttributes(attribs) : attribs };
  };
  return Object.fromEntries(Object.keys(CONTROL_ATTRIBUTES).map((tag) => [tag, transform]));
}

/** Which limit the controls in sanitised HTML pass, if any. */
export function excessOf(html: string): string | undefined {
  if (fieldsIn(html) > MAX_FIELDS)
    return `expected at most ${MAX_FIELDS} form controls and selected options`;
  return LONG_NAME.test(html)
    ? `expected names of at most ${MAX_NAME} characters, once they are prefixed and escaped`
    : undefined;
}

/** How many values sanitised HTML can add to a form before a user selects more options. */
function fieldsIn(html: string): number {
  return html.match(/<(?:input|select|textarea)\b|<option[^>]* selected[ >]/g)?.length ?? 0;
}

function inputAttributes({ type: given, min, max, step, ...rest }: Attributes): Attributes {
  const type = given?.toLowerCase() || 'text';
  if (INPUT_MODES.has(type)) return { type: 'text', inputmode: type, ...rest };
  if (REFUSED_TYPES.has(type)) return {};
  if (!INPUT_TYPES.has(type)) return { type: 'text', ...rest };
  if (type === 'range') return { type, ...rest, ...scale(min, max, step) };
  return STEPPED.has(type) ? { type, ...rest, step: 'any' } : { type, ...rest };
}

/** A browser moves a slider's value onto its scale, provided that the scale has any value. */
function scale(min?: string, max?: string, step?: string): Attributes {
  const least = plainNumber(min) ?? 0;
  const most = Math.max(least, plainNumber(max) ?? 100);
  return { min: String(least), max: String(most), step: String(plainNumber(step) ?? 1) };
}

function plainNumber(text = ''): number | undefined {
  return /^-?(?:\d{1,9}|\d{0,9}\.\d{1,6})$/.test(text) ? Number(text) : undefined;
}
