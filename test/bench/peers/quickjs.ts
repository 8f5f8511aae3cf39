import { getQuickJS, shouldInterruptAfterDeadline } from 'quickjs-emscripten';
import { peer } from '../work.ts';

/** It runs on the application's own thread, and takes values as JSON. */
export const quickjs = () =>
  peer('quickjs-emscripten', false, async (source) => {
    const runtime = (await getQuickJS()).newRuntime({ memoryLimitBytes: 128 * 2 ** 20 });
    const vm = runtime.newContext();
    const handler = vm.unwrapResult(
      vm.evalCode(`((run) => (json) => JSON.stringify(run(JSON.parse(json))))(${source})`),
    );
    const call = async (value) => {
      runtime.setInterruptHandler(shouldInterruptAfterDeadline(Date.now() + 10_000));
      const result = vm
        .newString(JSON.stringify(value))
        .consume((json) => vm.callFunction(handler, vm.undefined, json));
      return JSON.parse(vm.unwrapResult(result).consume((json) => vm.getString(json)));
    };
    return { call, stop: () => [handler, vm, runtime].forEach((held) => held.dispose()) };
  });
