import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Page } from 'playwright-core';
import { onTestFinished } from 'vitest';

const STAY_OFFLINE = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--no-first-run',
];

/** A page in a browser of its own, which closes when the test ends. */
export async function openBrowser(): Promise<Page> {
  const browser = await chromium.launch({ executablePath: findChromium(), args: STAY_OFFLINE });
  onTestFinished(() => browser.close());
  const context = await browser.newContext();
  return context.newPage();
}

function findChromium(): string {
  const onPath = (process.env.PATH ?? '').split(delimiter).map((dir) => join(dir, 'chromium'));
  const found = process.env.CHROMIUM_PATH ?? onPath.find((file) => existsSync(file));
  if (!found) throw new Error('No browser found. Put chromium on PATH, or set CHROMIUM_PATH.');
  return found;
}
