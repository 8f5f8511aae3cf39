import { PlugpenError } from '../../../sdk/errors.ts';
import { escapeControls } from '../../../sdk/parsing/text.ts';

const HINTS: [RegExp, string][] = [
  [
    /GLIBC(XX)?_[\d.]+' not found/,
    "This system's C or C++ library is too old: the prebuilt addon needs glibc 2.34 and the " +
      'libstdc++ of GCC 12. Use a newer system, or run `npm rebuild isolated-vm` on Node 24.',
  ],
  [
    /NODE_MODULE_VERSION|ERR_DLOPEN_FAILED|did not self-register/,
    'The addon does not fit this Node. Run `npm rebuild isolated-vm`, or correct runtime.addon.',
  ],
  [
    /ERR_ACCESS_DENIED|bad option/,
    "This Node's permission model refuses the runner. Name a Node 24 in runtime.node.",
  ],
  [
    /EAGAIN|ENOMEM|EMFILE|uv_thread_create|out of memory/i,
    "Raise the system's limits on processes, memory and open files, or use fewer runners.",
  ],
  [
    /spawn .*(ENOENT|EACCES)/,
    'Check that this user may run that file, or run `plugpen runtime install` again.',
  ],
];

/** The error for a runner that ended before its first answer, from its exit and its stderr. */
export function startFailure(detail: string): PlugpenError {
  // Node prints the line that threw above an error, and a stack and fields below it.
  const error = /\b\w*Error(?: \[\w+\])?: [^]*?(?=\n\s+at |$)/.exec(detail)?.[0];
  const reason = escapeControls((error ?? detail).replace(/\s+/g, ' ').trim());
  const hint = HINTS.find(([symptom]) => symptom.test(detail))?.[1];
  return new PlugpenError('RUNTIME_UNAVAILABLE', `A runner could not start: ${reason}`, { hint });
}
