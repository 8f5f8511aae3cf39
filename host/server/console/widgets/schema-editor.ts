import { isRecord, type JsonSchema } from '../../../../sdk/api/settings.ts';
import { Failure } from '../api.ts';
import { el, fill } from '../dom.ts';
import { button, labelled } from './controls.ts';
import {
  type Field,
  hasProperties,
  jsonControl,
  propertyFields,
  schemaField,
} from './schema-field.ts';

/** Fields for a whole value. As JSON, it can also hold what the schema's `properties` do not list. */
export function schemaEditor(label: string, schema: JsonSchema, value: unknown): Field {
  if (!hasProperties(schema)) return schemaField(label, schema, value);
  const element = el('div', { class: 'stack editor' });
  let read: Field['read'];

  function showFields(current: unknown): void {
    if (current !== undefined && !isRecord(current))
      throw new Failure(`${label} must be an object.`, 'Write it as { "key": value }.');
    const fields = propertyFields(schema, current ?? {});
    read = fields.read;
    fill(element, fields.element, switchTo('Edit as JSON', showJson));
  }

  function showJson(current: unknown): void {
    const control = jsonControl(label, current);
    read = control.read;
    fill(
      element,
      labelled(`${label} as JSON`, control.element),
      switchTo('Edit as fields', showFields),
    );
  }

  function switchTo(text: string, show: (current: unknown) => void): HTMLElement {
    return button(text, () => {
      show(read());
      element.querySelector<HTMLElement>('input, select, textarea')?.focus();
    });
  }

  if (value === undefined || isRecord(value)) showFields(value);
  else showJson(value);
  return { element, read: () => read() };
}
