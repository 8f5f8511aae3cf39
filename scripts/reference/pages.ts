import path from 'node:path';
import { format, resolveConfig } from 'prettier';
import { apiPage, withTypeLinks } from './api.ts';
import { commandsPage } from './commands.ts';
import type { Declaration } from './declarations.ts';
import { errorsPage } from './errors.ts';
import { manifestPage } from './manifest.ts';
import { withPageLinks } from './markdown.ts';
import { routesPage } from './routes.ts';

const FOLDER = path.resolve(import.meta.dirname, '../../docs/reference');

/** The text of each generated page, by its file. It needs a built dist/. */
export async function generatePages(declarations: Declaration[]): Promise<Map<string, string>> {
  const drafts = {
    'api.md': apiPage(declarations),
    'commands.md': withTypeLinks(commandsPage(), declarations),
    'routes.md': withTypeLinks(routesPage(), declarations),
    'errors.md': withTypeLinks(errorsPage(), declarations),
    'manifest.md': withTypeLinks(manifestPage(), declarations),
  };
  const pages = new Map<string, string>();
  for (const [name, draft] of Object.entries(drafts)) {
    const filepath = path.join(FOLDER, name);
    const options = { ...(await resolveConfig(filepath)), filepath };
    pages.set(filepath, await format(withPageLinks(draft), options));
  }
  return pages;
}
