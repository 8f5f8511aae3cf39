/** Writes the generated pages of docs/reference. */
import { writeFileSync } from 'node:fs';
import { readDeclarations } from './reference/declarations.ts';
import { extractTypes } from './reference/extract.ts';
import { generatePages } from './reference/pages.ts';

const pages = await generatePages(readDeclarations(extractTypes().rollup));
for (const [file, text] of pages) writeFileSync(file, text);
