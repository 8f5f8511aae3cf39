import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterEach, beforeEach, expect, onTestFinished, test } from 'vitest';
import { readConfig } from '../src/config.ts';
import { decode } from '../src/decode.ts';
import { runReader } from '../src/reader.ts';

let dir: string;
beforeEach(async () => void (dir = await mkdtemp(path.join(tmpdir(), 'reader-'))));
afterEach(() => rm(dir, { recursive: true, force: true }));

test.each([
  ['Café', Buffer.from('\uFEFFCafé', 'utf16le'), 'text/xml; charset=iso-8859-1'],
  ['Café', Buffer.from('Café', 'latin1'), ''],
  ['Crème brûlée', Buffer.from([...Buffer.from('Crème brûlée'), 0x92]), ''],
  ['5 €', Buffer.from('5 \xA4', 'latin1'), 'text/xml; charset=iso-8859-15'],
  ['€', Buffer.from('<?xml version="1.0" encoding="ISO-8859-15"?>\xA4', 'latin1'), ''],
])('decodes %s by its BOM, charset or declaration', (text, bytes, type) => {
  expect(decode(bytes, type)).toContain(text);
});

test('says what is wrong with a config', async () => {
  await expect(run({ feeds: 'one.xml' })).rejects.toThrow('Cannot use the config');
  await expect(run({ fedes: [] })).rejects.toThrow('"fedes"');
});

test('refuses a config in a legacy code page', async () => {
  const file = path.join(dir, 'config.json');
  await writeFile(file, '{\n"title": "Café" }', 'latin1');
  await expect(readConfig(file)).rejects.toHaveProperty(
    'cause.message',
    expect.stringContaining('line 2 is not UTF-8'),
  );
});

test('names each feed that fails, and carries on', async () => {
  const url = await serve((request, response) => {
    if (request.url === '/large') response.end('x'.repeat(2000));
    else if (request.url === '/page') response.end('<html></html>');
    else if (request.url === '/good') response.end(rss({ a: 'Fine' }));
  });
  const feeds = ['large', 'page', 'silent', 'good'].map((name) => `${url}/${name}`);
  const { html, log } = await run({ feeds, maxFeedMb: 0.001, timeoutSeconds: 2 });
  expect(log).toMatch(/large: larger than.*page: not a feed.*silent: .*timeout/s);
  expect(html).toContain('Fine');
});

test('keeps the articles of a feed whose ETag has not changed', async () => {
  const tags: unknown[] = [];
  const url = await serve(({ headers }, response) => {
    tags.push(headers['if-none-match']);
    response.writeHead(tags.at(-1) ? 304 : 200, { etag: '"1"' }).end(rss({ a: 'Kept' }));
  });
  await run({ feeds: [url] });
  expect((await run({ feeds: [url] })).html).toContain('Kept');
  expect(tags).toEqual([undefined, '"1"']);
});

test('warns of an unreadable date on each run, and links enclosures', async () => {
  const item = `<title>Talk</title><pubDate>&lt;soon&gt;</pubDate>
    <enclosure url="https://example.com/talk.mp3" type="&lt;i&gt;audio" length="42000000"/>`;
  const url = await serveOnce(item);
  for (const { html, log } of [await run({ feeds: [url] }), await run({ feeds: [url] })]) {
    expect(log).toContain('warning: "Talk": cannot read the date "<soon>"');
    expect(html).toContain('date "&lt;soon&gt;"; listed by when it was first seen');
    expect(html).toContain('<a href="https://example.com/talk.mp3">talk.mp3</a>');
    expect(html).toContain('&lt;i&gt;audio, 42 MB');
  }
});

test('shows what an earlier reader stored, and mends what the feed still lists', async () => {
  const url = await serveOnce('<title>&lt;b&gt;Listed&lt;/b&gt;</title>');
  const key = JSON.stringify([url, '<b>Listed</b>', 0]);
  const id = createHash('sha256').update(key).digest('hex').slice(0, 32);
  const entries = [
    { article: { id, feed: 'Test', title: '<b>Listed</b>', html: '' }, addedAt: 1 },
    { article: { id: 'b', feed: 'Test', title: 'Dropped', html: '' }, addedAt: 0 },
  ];
  const state = { [url]: { validators: { 'if-none-match': '"1"' }, entries } };
  await mkdir(path.join(dir, 'output'));
  await writeFile(path.join(dir, 'output/state.json'), JSON.stringify(state));
  const { html } = await run({ feeds: [url] });
  expect(html.match(/(?<=<h3>).*(?=<\/h3>)/g)).toEqual(['Listed', 'Dropped']);
});

test('tells plugins of added, updated and expired articles', async () => {
  const plugins = await plugin({
    'article.added': '(a, ctx) => ctx.log("added " + a.title)',
    'article.updated': '(a, ctx) => ctx.log("updated " + a.title)',
    'article.expired': '(a, ctx) => ctx.log("expired " + a.title)',
  });
  const config = { feeds: ['feed.xml'], keepDays: 0, plugins };
  await writeFile(path.join(dir, 'feed.xml'), rss({ a: 'Same', b: 'Draft', c: 'Old' }));
  await run(config);
  await writeFile(path.join(dir, 'feed.xml'), rss({ a: 'Same', b: 'Final', d: 'New' }));
  const { log } = await run(config);
  expect(log.match(/(?<=^probe: ).*/gm)).toEqual(['updated Final', 'added New', 'expired Old']);
});

const ACTIVE = `<b onclick=x()>Mine</b><script>x()</script><img src=x><a href=javascript:x()>a</a>`;

test.each([
  ['html.clean', `() => ({ html: '${ACTIVE}' })`],
  ['template.fill', `() => '${ACTIVE}'`],
  ['output.write', `() => '${ACTIVE}'`],
])('sanitises what %s gives', async (name, handler) => {
  await writeFile(path.join(dir, 'feed.xml'), rss({ a: 'One' }));
  const { html } = await run({ feeds: ['feed.xml'], plugins: await plugin({ [name]: handler }) });
  expect(html).toContain('<b>Mine</b>');
  expect(html).not.toMatch(/x\(\)|<img/);
});

test('shows template values as text', async () => {
  const plugins = await plugin({ 'values.page': '({ notes }) => void notes.push("<b>Note</b>")' });
  expect((await run({ plugins })).html).toContain('&lt;b&gt;Note&lt;/b&gt;');
});

async function run(config: object): Promise<{ html: string; log: string }> {
  const file = path.join(dir, 'config.json');
  await writeFile(file, JSON.stringify(config));
  const lines: string[] = [];
  const { page } = await runReader(await readConfig(file), (line) => lines.push(line));
  return { html: await readFile(page, 'utf8'), log: lines.join('\n') };
}

async function plugin(handlers: Record<string, string>): Promise<object> {
  const entries = Object.entries(handlers);
  const hooks = Object.fromEntries(entries.map(([name]) => [name, {}]));
  const manifest = { name: 'probe', version: '1.0.0', main: 'index.js', plugpen: { hooks } };
  const code = entries.map(([name, handler]) => `'${name}': ${handler}`).join();
  await mkdir(path.join(dir, 'probe'));
  await writeFile(path.join(dir, 'probe/package.json'), JSON.stringify(manifest));
  await writeFile(path.join(dir, 'probe/index.js'), `export default { hooks: { ${code} } };`);
  return { probe: {} };
}

async function serve(listener: RequestListener): Promise<string> {
  const server = createServer(listener).listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** A feed of one item, which never changes for a client that has its ETag. */
function serveOnce(item: string): Promise<string> {
  return serve(({ headers }, response) => {
    response.writeHead(headers['if-none-match'] ? 304 : 200, { etag: '"1"' });
    response.end(`<rss><channel><item>${item}</item></channel></rss>`);
  });
}

function rss(titles: Record<string, string>): string {
  const items = Object.entries(titles).map(
    ([id, title]) => `<item><guid>${id}</guid><title>${title}</title></item>`,
  );
  return `<rss version="2.0"><channel><title>Test</title>${items.join('')}</channel></rss>`;
}
