/**
 * Where Plugpen's own files are. This file lies as deep as the built library does, so that the
 * paths hold for both.
 */
import path from 'node:path';
import manifest from '../package.json' with { type: 'json' };

export const { version } = manifest;

/** A file to resolve Plugpen's dependencies from. */
export const OWN_FILE = import.meta.filename;
export const SANDBOX_DIR = path.join(import.meta.dirname, '../dist/sandbox');
export const CONSOLE_DIR = path.join(import.meta.dirname, '../dist/console');
export const PACKAGE_DIR = path.dirname(path.dirname(OWN_FILE));
