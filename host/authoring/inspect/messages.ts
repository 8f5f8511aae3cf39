/** As much of the Chrome DevTools Protocol as the relay reads. Other fields pass through. */
import { z } from 'zod';

const fields = z.record(z.string(), z.unknown());

const commandSchema = z.object({ id: z.int(), method: z.string(), params: fields.optional() });

/** A reply has an `id`, and an event a `method`. */
const messageSchema = z.looseObject({
  id: z.int().optional(),
  method: z.string().optional(),
  params: fields.optional(),
  result: fields.optional(),
});

export type Command = z.output<typeof commandSchema>;
export type Message = z.output<typeof messageSchema>;

export const commandFrom = (text: string): Command | undefined => parse(commandSchema, text);
export const messageFrom = (text: string): Message | undefined => parse(messageSchema, text);

function parse<T>(schema: z.ZodType<T>, text: string): T | undefined {
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}
