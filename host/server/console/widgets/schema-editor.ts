import { isRecord, type JsonSchema } from '../../../../sdk/api/settings.ts';
import { Failure } from '../api.ts';
import { el } from '../dom.ts';
import { Live } from '../live.ts';
import { rebase } from '../rebase.ts';
import { redraw } from '../redraw.ts';
import { button } from './controls.ts';
import { type Field, isGroup, propertyFields, schemaField } from './schema-field.ts';

interface Editor extends Field {
  /** Forgets what was typed. */
  discard(): void;
}

/**
 * Fields for a whole value, which follow `source` except where they were edited. As JSON, it can
 * also hold what the schema's `properties` do not list.
 */
export function schemaEditor(
  label: string,
  source: Live<{ schema: JsonSchema; value: unknown }>,
): Editor {
  const element = el('div', { class: 'stack editor' });
  let read: Field['read'];
  let follow: (() => void) | undefined;
  let wantsJson = false;
  const hasFields = source.map(({ schema, value }) => isGroup(schema, value));

  /** `draft` is the value with the edits that were made before. */
  function show(draft: unknown): void {
    const base = source.value.value;
    const asJson = hasFields.value && wantsJson;
    const current = (): { schema: JsonSchema; value: unknown } => ({
      schema: asJson ? {} : source.value.schema,
      value: rebase(base, draft, source.value.value),
    });
    const data = new Live(current());
    follow = () => data.set(current());
    const field =
      hasFields.value && !asJson
        ? propertyFields(data.map(({ schema, value }) => ({ schema, value: value ?? {} })))
        : schemaField(asJson ? `${label} as JSON` : label, data);
    read = field.read;
    const other = asJson ? 'Edit as fields' : 'Edit as JSON';
    redraw(element, () => [field.element, hasFields.value && button(other, switchOver)]);
  }

  function switchOver(): void {
    const draft = read();
    if (draft !== undefined && !isRecord(draft))
      throw new Failure(`${label} must be an object.`, 'Write it as { "key": value }.');
    wantsJson = !wantsJson;
    show(draft);
    element.querySelector<HTMLElement>('input, select, textarea')?.focus();
  }

  const discard = (): void => show(source.value.value);
  hasFields.watch(discard);
  source.watch(() => follow?.());
  return { element, read: () => read(), discard };
}
