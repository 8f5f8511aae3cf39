import type { PluginStats } from '../../../index.ts';
import { sizeText } from '../../../manage/wording.ts';
import { api } from '../api.ts';
import { el, fill, svg } from '../dom.ts';
import { numberText } from '../format.ts';
import { repeat } from '../view.ts';

const POLL_MS = 2000;
const MAX_SAMPLES = 60;
const HEIGHT = 40;

/** Charts of what a plugin uses while they are shown. */
export function usageCharts(first: PluginStats, signal: AbortSignal): HTMLElement {
  const element = el('div', { class: 'charts' });
  let samples = [first];
  const poll = async (): Promise<void> => {
    const all = await api<PluginStats[]>('GET', 'stats');
    samples = [...samples, ...all.filter(({ name }) => name === first.name)].slice(-MAX_SAMPLES);
    fill(element, chartsOf(samples));
  };
  void repeat(poll, POLL_MS, signal);
  fill(element, chartsOf(samples));
  return element;
}

function chartsOf(samples: PluginStats[]): HTMLElement[] {
  const last = samples.at(-1);
  if (!last) return [];
  const growth = (key: 'cpuMs' | 'calls'): number[] =>
    samples.map((sample, index) => Math.max(0, sample[key] - (samples[index - 1] ?? sample)[key]));
  const memory = samples.map((sample) => sample.memoryBytes);
  return [
    chart('CPU', `${numberText(last.cpuMs)} ms`, 'in all', growth('cpuMs')),
    chart('Memory', sizeText(last.memoryBytes), 'last seen', memory),
    chart('Calls', numberText(last.calls), `${numberText(last.errors)} failed`, growth('calls')),
  ];
}

function chart(title: string, figure: string, remark: string, values: number[]): HTMLElement {
  const peak = Math.max(...values) || 1;
  const width = Math.max(1, values.length - 1);
  const points = values
    .map((value, x) => `${x},${HEIGHT - 1 - (value / peak) * (HEIGHT - 6)}`)
    .join(' ');
  return el(
    'figure',
    { class: 'card' },
    el(
      'figcaption',
      {},
      el('h2', {}, title),
      el('strong', {}, figure),
      ' ',
      el('small', { class: 'muted' }, remark),
    ),
    svg(
      'svg',
      {
        viewBox: `0 0 ${width} ${HEIGHT}`,
        preserveAspectRatio: 'none',
        role: 'img',
        'aria-label': `Recent ${title}`,
      },
      svg('polygon', { points: `0,${HEIGHT} ${points} ${values.length - 1},${HEIGHT}` }),
      svg('polyline', { points }),
    ),
  );
}
