import { type Context, definePlugin, type Storage } from 'plugpen/sdk';
import { MAX_LENGTH, type Note, page, sidebar } from './views.ts';

const MAX_NOTES = 200;

export default definePlugin({
  hooks: {
    sidebar: async (_, ctx) => ctx.user && sidebar(await notesOf(ctx)),
  },
  routes: {
    'GET /': async (_, ctx) => html(page(await notesOf(ctx))),

    async 'POST /notes'(request, ctx) {
      const draft = new URLSearchParams(await request.text()).get('text') ?? '';
      const problem = await add(draft.replaceAll('\r\n', '\n').trim(), ctx);
      if (problem) return html(page(await notesOf(ctx), { problem, draft }), 422);
      return new Response(null, { status: 303, headers: { location: '/' } });
    },

    async 'DELETE /notes/:id'(_, ctx) {
      await storageOf(ctx).update<Note[]>('notes', (notes = []) =>
        notes.filter(({ id }) => id !== ctx.params.id),
      );
      return new Response(null, { status: 204 });
    },
  },
});

/** Gives the reason if the note was not added. */
async function add(text: string, ctx: Context): Promise<string | undefined> {
  if (text === '' || text.length > MAX_LENGTH) return `Write 1 to ${MAX_LENGTH} characters.`;
  const note = { id: crypto.randomUUID(), text };
  const [newest] = await storageOf(ctx).update<Note[]>('notes', (notes = []) =>
    notes.length < MAX_NOTES ? [note, ...notes] : notes,
  );
  return newest?.id === note.id ? undefined : `You have ${MAX_NOTES} notes. Delete one first.`;
}

async function notesOf(ctx: Context): Promise<Note[]> {
  return (await storageOf(ctx).get<Note[]>('notes')) ?? [];
}

function storageOf({ user }: Context): Storage {
  if (!user) throw new Error('Notes belong to a user, and this call names none.');
  return user.storage;
}

function html(body: string, status = 200): Response {
  return new Response(body, { status, headers: { 'content-type': 'text/html; charset=utf-8' } });
}
