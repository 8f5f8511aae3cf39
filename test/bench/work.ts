/** What every contender is given to do. */

export const SOURCES = {
  /** The small plugin: it changes one field of its argument. */
  filter: '(value) => { if (value.seen !== undefined) value.seen++; return value; }',
  /** Arithmetic, allocation, sorting and hashing of strings. */
  crunch: `(rounds) => {
    let sum = 0;
    for (let round = 0; round < rounds; round++) {
      const items = Array.from({ length: 2000 }, (_, i) => ({ key: (i * 7919 + round) % 1009, i }));
      items.sort((a, b) => a.key - b.key);
      const counts = new Map();
      for (const { key } of items) counts.set('k' + key, (counts.get('k' + key) ?? 0) + Math.sqrt(key));
      for (const value of counts.values()) sum += value;
    }
    return sum;
  }`,
};

export type Kind = keyof typeof SOURCES;

/** 1,024 characters of JSON. */
export const ARTICLE = {
  id: 48_213,
  seen: 0,
  title: 'A title of an ordinary length for an article',
  link: 'https://example.com/articles/48213',
  published: '2026-01-02T03:04:05.000Z',
  author: { name: 'The editors', url: 'https://example.com/about' },
  tags: ['plugins', 'sandbox', 'speed', 'node'],
  read: false,
  body: '',
};
ARTICLE.body = 'Some words of text. '.repeat(60).slice(0, 1024 - JSON.stringify(ARTICLE).length);

export type Call = (value: any) => Promise<any>;

export interface Contender {
  name: string;
  /** Whether bytes can be passed without turning them into something else. */
  passesBytes: boolean;
  /** Makes `count` plugins ready to start, and gives the function that runs a value through them all. */
  prepare(kind: Kind, count: number): Promise<Call>;
  /** The processes that its plugins live in. */
  pids(): Promise<number[]>;
  close(): Promise<void>;
}

/** A contender whose plugins are started one by one, at their first call. */
export function peer(
  name: string,
  passesBytes: boolean,
  start: (source: string) => Promise<{ call: Call; pid?: number; stop(): unknown }>,
): Contender {
  const started: Awaited<ReturnType<typeof start>>[] = [];
  return {
    name,
    passesBytes,
    async prepare(kind, count) {
      const calls: Call[] = [];
      return async (value) => {
        for (let index = 0; index < count; index++) {
          calls[index] ??= started[started.push(await start(SOURCES[kind])) - 1]!.call;
          value = await calls[index]!(value);
        }
        return value;
      };
    },
    pids: async () => [...new Set(started.map(({ pid }) => pid ?? process.pid))],
    close: async () => void (await Promise.all(started.splice(0).map(({ stop }) => stop()))),
  };
}
