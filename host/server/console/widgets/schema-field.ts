import { isRecord, type JsonSchema, requiredBy } from '../../../../sdk/api/settings.ts';
import { Failure } from '../api.ts';
import { el } from '../dom.ts';
import { isSame, type Live, showEach } from '../live.ts';
import { rebase } from '../rebase.ts';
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

interface FieldData {
  schema: unknown;
  value: unknown;
  required?: boolean;
}

/**
 * Follows `data` until it is edited. Only draws: the server validates, since a plugin's pattern
 * could stall this page.
 */
export function schemaField<Data extends FieldData>(name: string, data: Live<Data>): Field {
  let group: Field | undefined;
  let edit: { control: Control; kind: unknown; from: unknown } | undefined;
  let read: Field['read'];

  const shown = data.map(({ schema, value, required }) => {
    const rules = isRecord(schema) ? schema : {};
    const grouped = isGroup(rules, value);
    const kind = [grouped, rules.type, rules.enum];
    // What was typed for one type of value has no place in the control for another.
    if (!isSame(kind, edit?.kind)) edit = undefined;
    const label = `${textOf(rules.title) ?? name}${required ? ' (required)' : ''}`;
    if (grouped) return { label };
    return { label, single: { rules, kind, from: edit ? edit.from : value } };
  });

  const element = shown.show(({ label, single }) => {
    if (!single) {
      group ??= propertyFields(data);
      read = group.read;
      return el('fieldset', {}, el('legend', {}, label), group.element);
    }
    const { rules, kind, from } = single;
    const control = edit?.control ?? controlFor(label, rules, from);
    control.element.oninput = () => (edit = { control, kind, from });
    read = () => {
      const { value, required } = data.value;
      // A control cannot show every value: an empty string looks like none, and so does `false`.
      if (!edit) return value ?? (required ? control.read() : value);
      return isRecord(from) ? rebase(from, control.read(), value) : control.read();
    };
    const help = [textOf(rules.description), control.help].filter(Boolean).join(' ');
    return labelled(label, control.element, help);
  });
  return { element, read: () => read() };
}

/** Whether the value can be shown as one field for each property. */
export function isGroup({ properties }: JsonSchema, value: unknown): boolean {
  const hasProperties = isRecord(properties) && Object.keys(properties).length > 0;
  return hasProperties && (value === undefined || isRecord(value));
}

/** One field for each listed property. Other keys of the value are kept as they are. */
export function propertyFields<Data extends FieldData>(data: Live<Data>): Field {
  const properties = data.map(({ schema, value }): [string, FieldData][] => {
    if (!isRecord(schema) || !isRecord(schema.properties)) return [];
    const known = entriesOf(value);
    const required = requiredBy(schema);
    return Object.entries(schema.properties).map(([key, inner]) => [
      key,
      { schema: inner, value: known.get(key), required: required.includes(key) },
    ]);
  });
  let fields: (Field & { key: string })[] = [];
  return {
    element: showEach(
      properties,
      (property, key) => ({ key, ...schemaField(key, property) }),
      (present) => stack((fields = present).map(({ element }) => element)),
    ),
    read() {
      const { value } = data.value;
      const all = entriesOf(value);
      for (const { key, read } of fields) all.set(key, read());
      const given = [...all].filter(([, item]) => item !== undefined);
      return given.length > 0 || value ? Object.fromEntries(given) : undefined;
    },
  };
}

function entriesOf(value: unknown): Map<string, unknown> {
  return new Map(isRecord(value) ? Object.entries(value) : []);
}

function jsonControl(label: string, value: unknown): Control {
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
