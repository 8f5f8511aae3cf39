import { expect } from 'vitest';

const LABEL = String.raw`([a-z_]\w*)="((?:[^"\\\n]|\\["\\n])*)"`;
const SAMPLE = new RegExp(
  String.raw`^(?<name>[a-z_]\w*)(?:\{(?<set>${LABEL}(?:,${LABEL})*)\})? (?<value>\d+(?:\.\d+)?(?:e[+-]\d+)?)$`,
);

/** Reads Prometheus's text format, and fails on a stray line, or a family or series given twice. */
export function parseMetrics(text: string) {
  expect(text.at(-1)).toBe('\n');
  const samples: { name: string; labels: Record<string, string>; value: number }[] = [];
  const seen = new Set<string>();
  const once = (key) => {
    expect(seen).not.toContain(key);
    seen.add(key);
  };
  let allowed: string[] = [];
  for (const line of text.slice(0, -1).split('\n')) {
    if (/^# HELP \w+ [^\\]+$/.test(line)) continue;
    const [, family, type] = /^# TYPE (\w+) (counter|gauge|histogram)$/.exec(line) ?? [];
    if (family) {
      once(`TYPE ${family}`);
      const suffixes = type === 'histogram' ? ['_bucket', '_sum', '_count'] : [''];
      allowed = suffixes.map((suffix) => family + suffix);
      continue;
    }
    expect(line).toMatch(SAMPLE);
    const { name, set = '', value } = SAMPLE.exec(line).groups;
    expect(allowed).toContain(name);
    once(name + set);
    const labels = [...set.matchAll(new RegExp(LABEL, 'g'))].map(([, key, escaped]) => [
      key,
      escaped.replace(/\\(.)/g, (_, char) => (char === 'n' ? '\n' : char)),
    ]);
    samples.push({ name, labels: Object.fromEntries(labels), value: Number(value) });
  }
  return samples;
}
