import { expect, test } from 'vitest';
import { hasLongHost } from '../../../sdk/parsing/long-host.ts';
import { startAction } from '../../support/host.ts';

const LONG = '字'.repeat(300);

test('finds a long host however the URL is spelled, and nothing else that is long', () => {
  for (const start of ['https://', ' HTTP:', 'ht\ttp:\\\\', '//', 'ws://a:b@', 'blob:https://'])
    expect(hasLongHost(`${start}${LONG}/a`), start).toBe(true);
  for (const url of [`https://a.example/${LONG}`, `https://${LONG}@a.example`, `mailto:${LONG}`])
    expect(hasLongHost(url)).toBe(false);
  expect(hasLongHost(`https://${'a'.repeat(253)}.:65535/${LONG}`)).toBe(false);
});

test('a request for a long host is refused before its permission is looked at', async () => {
  const { go } = await startAction(
    `return fetch(input).catch((error) => error.message + ' ' + error.cause?.message);`,
  );
  expect(await go(`https://${'a'.repeat(300)}.invalid/`)).toMatch('the host name is too long');
});
