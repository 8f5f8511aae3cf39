export interface Note {
  id: string;
  text: string;
}

export const MAX_LENGTH = 2000;
const SIDEBAR_NOTES = 3;

export function sidebar(notes: Note[]): string {
  const items = notes.slice(0, SIDEBAR_NOTES).map(({ text }) => `<li>${escaped(text)}</li>`);
  return `<h3>Notes</h3><ul>${items.join('')}</ul><a href="/">All notes (${notes.length})</a>`;
}

export function page(notes: Note[], { problem = '', draft = '' } = {}): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Notes</title>
<link rel="stylesheet" href="assets/notes.css">
<script src="assets/notes.js" defer></script>
<main>
  <h1>Notes</h1>
  <form method="post" action="notes">
    <label for="text">New note</label>
    <textarea id="text" name="text" rows="3" maxlength="${MAX_LENGTH}" required>${escaped(draft)}</textarea>
    <button>Add note</button>
  </form>
  <p id="problem" role="alert">${escaped(problem)}</p>
  <ul>${notes.map(item).join('')}</ul>
  <p id="empty">No notes yet.</p>
</main>
</html>`;
}

function item({ id, text }: Note): string {
  const button = `<button data-id="${id}" aria-describedby="note-${id}">Delete</button>`;
  return `<li><p id="note-${id}">${escaped(text)}</p>${button}</li>`;
}

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
