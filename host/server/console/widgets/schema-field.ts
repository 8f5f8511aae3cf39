import { isRecord, type JsonSchema, requiredBy } from '../../../../sdk/api/settings.ts';
import { Failure } from '../api.ts';
import { el } from '../dom.ts';
import { labelled } from './controls.ts';
import { stack } from './layout.ts';

export interface Field {
  element: HTMLElement;
  /** `undefined` if it was left empty. */
  read(): unknown;
}

interface Control extends Field {
  help?: string;
}

/** Only draws. The server validates, since a plugin's pattern could stall this page. */
export function schemaField(
  name: string,
  schema: unknown,
  value: unknown,
  required = false,
): Field {
  const rules = isRecord(schema) ? schema : {};
  const label = `${textOf(rules.title) ?? name}${required ? ' (required)' : ''}`;
  if (hasProperties(rules) && (value === undefined || isRecord(value))) {
    const { element, read } = propertyFields(rules, value);
    return { element: el('fieldset', {}, el('legend', {}, label), element), read };
  }
  const { element, read, help } = controlFor(label, rules, value);
  let touched = false;
  element.addEventListener('input', () => (touched = true));
  return {
    element: labelled(label, element, [textOf(rules.description), help].filter(Boolean).join(' ')),
    // A control cannot show every value: an empty string looks like none, and so does `false`.
    read: () => (touched ? read() : (value ?? (required ? read() : value))),
  };
}

export function hasProperties(schema: JsonSchema): boolean {
  return isRecord(schema.properties) && Object.keys(schema.properties).length > 0;
}

/** One field for each listed property. Other keys of `value` are kept as they are. */
export function propertyFields(
  schema: JsonSchema,
  value: Record<string, unknown> | undefined,
): Field {
  const known = new Map(Object.entries(value ?? {}));
  const required = requiredBy(schema);
  const fields = Object.entries(schema.properties as JsonSchema).map(([key, inner]) => ({
    key,
    ...schemaField(key, inner, known.get(key), required.includes(key)),
  }));
  return {
    element: stack(fields.map((field) => field.element)),
    read() {
      const all = new Map(known);
      for (const { key, read } of fields) all.set(key, read());
      const given = [...all].filter(([, item]) => item !== undefined);
      return given.length > 0 || value ? Object.fromEntries(given) : undefined;
    },
  };
}

export function jsonControl(label: string, value: unknown): Control {
  const text = JSON.stringify(value, null, 2) ?? '';
  const rows = String(Math.min(12, text.split('\n').length + 1));
  const element = el('textarea', { class: 'code', rows, spellcheck: 'false' }, text);
  const read = (): unknown => {
    try {
      return element.value.trim() === '' ? undefined : JSON.parse(element.value);
    } catch (error) {
      throw new Failure(`${label} is not valid JSON.`, (error as Error).message);
    }
  };
  return { element, read, help: 'Written as JSON.' };
}

function controlFor(label: string, schema: JsonSchema, value: unknown): Control {
  if (Array.isArray(schema.enum)) return choiceControl(schema.enum, value);
  if (schema.type === 'boolean') {
    const element = el('input', { type: 'checkbox', checked: value === true });
    return { element, read: () => element.checked };
  }
  if (schema.type === 'number' || schema.type === 'integer') {
    const element = el('input', {
      type: 'number',
      step: schema.type === 'integer' ? '1' : 'any',
      value: String(value ?? ''),
    });
    return { element, read: () => (element.value === '' ? undefined : element.valueAsNumber) };
  }
  if (schema.type !== 'string') return jsonControl(label, value);
  const text = textOf(value) ?? '';
  const element = text.includes('\n')
    ? el('textarea', { rows: '4' }, text)
    : el('input', { value: text });
  // Clearing a text that has a default means the empty text, not the default again.
  return { element, read: () => element.value || (schema.default === undefined ? undefined : '') };
}

function choiceControl(choices: unknown[], value: unknown): Control {
  const options = choices.map((choice) => {
    const json = JSON.stringify(choice);
    return el('option', { selected: json === JSON.stringify(value) }, textOf(choice) ?? json);
  });
  const element = el('select', {}, el('option', {}, 'Not set'), options);
  return { element, read: () => choices[element.selectedIndex - 1] };
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}
