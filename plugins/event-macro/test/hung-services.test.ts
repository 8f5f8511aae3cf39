import { expect, onTestFinished, test, vi } from 'vitest';
import { Engine } from '../src/engine/engine.ts';
import { Variables } from '../src/interpreter/variables.ts';
import { parseFile } from '../src/parser/file.ts';

test('services that hang do not take an event to the 10 s that a call may last', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const ctx: any = {
    settings: { CheckOnAI: 'auto', dialect: 'manual' },
    services: { hang: () => new Promise(() => {}) },
    log: Object.assign(() => {}, { error: () => {} }),
  };
  const stuck = [1, 2, 3].map((n) => `automacro a${n} { event Go; Hang ${n} > 0; call m }`);
  const source = `${stuck.join('\n')}\nautomacro z { event Go; call m }\nmacro m { log fired }`;
  const program = parseFile(source, { conditions: { Hang: { service: 'hang' } } });
  const engine = new Engine(ctx, program, new Variables());

  const handled = vi.fn<() => void>();
  void engine
    .receive({ name: 'Go', payload: 1, source: undefined, time: new Date() })
    .then(handled);
  await vi.advanceTimersByTimeAsync(9000);
  expect(handled).toHaveBeenCalled();
  expect(engine.runs.recent).toEqual([
    ...[1, 2, 3].map((n) => expect.stringContaining(`"a${n}": No answer came`)),
    'fired',
  ]);
});
