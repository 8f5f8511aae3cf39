import { likeNode } from './like-node.ts';

likeNode('bodies, requests and responses behave as in Node', {
  headers: `
    const headers = new Headers([['B', ' 1 '], ['set-cookie', 'x'], ['b', 2], ['Set-Cookie', 'y'], ['cookie', 'a'], ['cookie', 'b']]);
    return [[...new Headers(headers)], headers.getSetCookie(), await outcome(() => headers.set('a b', '')), await outcome(() => headers.set('a', 'x\\r\\ny')),
      await outcome(() => Response.error().headers.set('a', 'b'))];`,
  blobs: `
    const file = new File(['é', Uint8Array.of(65), new Blob(['yz'])], 'n', { type: 'Text/Plain', lastModified: 3 });
    const reader = new Blob([]).stream().getReader({ mode: 'byob' });
    return [file.size, file.type, file.lastModified, await file.slice(-3, -1).text(), (await drain(file.stream())).flatMap(bytes), String(file), (await reader.read(new Uint8Array(1))).done];`,
  'kinds of body': `
    const bodies = ['é', new URLSearchParams('a=b'), new Blob(['b'], { type: 'a/b' }), Uint16Array.of(65), 5, null, (async function* () { yield Uint8Array.of(66); })()];
    return Promise.all(bodies.map((body) => new Response(body)).map(async (response) => [response.headers.get('content-type'), await response.text(), response.bodyUsed]));`,
  'a body is read once': `
    const seen = [];
    for (const body of ['abc', new Blob(['abc']).stream()]) {
      const first = new Request('http://a/', { method: 'post', body, duplex: 'half' }), copy = first.clone(), second = new Request(first);
      seen.push(first.bodyUsed, second.method, await outcome(() => first.text()), await second.text(), copy.bodyUsed);
      const reader = copy.body.getReader();
      await reader.read(); reader.releaseLock();
      seen.push(copy.bodyUsed, await outcome(() => copy.clone()));
    }
    return seen;`,
  requests: `
    const controller = new AbortController(), request = new Request('http://a/b#c', { signal: controller.signal, redirect: 'manual' }).clone();
    request.signal.onabort = () => (request.heard = true);
    controller.abort('why');
    const refused = [['/relative'], ['http://u:p@a/'], ['http://a/', { body: '' }], ['http://a/', { method: 'TRACE' }], ['http://a/', { redirect: 'x' }], ['http://a/', { method: 'PUT', body: new ReadableStream() }]];
    return [request.url, request.redirect, request.credentials, request.signal.reason, request.heard, String(request), await Promise.all(refused.map((args) => outcome(() => new Request(...args))))];`,
  responses: `
    const json = Response.json({ a: 1 }, { status: 404 }), copy = new Response(json.clone().body, json);
    return [copy.status, copy.ok, [...copy.headers], await copy.json(), (await json.blob()).type, [...Response.redirect('http://a').headers], Response.error().clone().status,
      await outcome(() => new Response('', { status: 204 })), await outcome(() => new Response(null, { status: 99 }))];`,
  forms: `
    const form = new FormData();
    form.append('a"é', 'x\\ny'); form.append('f', new Blob([Uint8Array.of(255, 13, 10, 45, 45)]), 'é.bin'); form.append('e', '');
    const response = new Response(form), boundary = response.headers.get('content-type').split('=')[1];
    const read = await response.clone().formData();
    return [(await response.text()).replaceAll(boundary, 'B'), read.get('a"é'), read.get('e'), read.get('f').name, bytes(await read.get('f').arrayBuffer()),
      [...(await new Response(new URLSearchParams('a=1&a=é')).formData())], await outcome(() => new Response('--b\\r\\nx', { headers: { 'content-type': 'multipart/form-data; boundary=b' } }).formData())];`,
  compression: `
    const through = (data, stream) => new Response(new Blob([data]).stream().pipeThrough(stream)).bytes(), seen = [];
    const text = Array.from({ length: 60_000 }, () => random(1e6)).join();
    for (const format of ['gzip', 'deflate', 'deflate-raw']) {
      const packed = await through(text, new CompressionStream(format));
      seen.push(packed.length < text.length, new TextDecoder().decode(await through(packed, new DecompressionStream(format))) === text,
        await outcome(() => through(packed.subarray(0, 99), new DecompressionStream(format))));
    }
    const gzipped = Uint8Array.from(atob('H4sIAAAAAAAAA8vIBACsKpPYAgAAAA=='), (character) => character.charCodeAt(0));
    return [seen, bytes(await through(gzipped, new DecompressionStream('gzip'))), await outcome(() => new CompressionStream('zip'))];`,
});
