const MODULES = `assert assert/strict async_hooks buffer child_process cluster console constants
  crypto dgram diagnostics_channel dns dns/promises domain events fs fs/promises http http2 https
  inspector module net os path path/posix path/win32 perf_hooks process punycode querystring
  readline readline/promises repl sqlite stream stream/consumers stream/promises stream/web
  string_decoder timers timers/promises tls trace_events tty url util util/types v8 vm wasi
  worker_threads zlib`;

/** The Node modules, each with the unit whose default export it is. See `web.ts` for units. */
export const nodeModules: Record<string, string> = {
  ...Object.fromEntries(
    MODULES.split(/\s+/).map((name) => [name, `node/${name.replace(/[_/]/g, '-')}`]),
  ),
  sys: 'node/util',
  'inspector/promises': 'node/inspector',
};

/** Node's globals, by the unit that exports them. `setImmediate` comes with the guest's timers. */
export const nodeGlobals: Record<string, string[]> = {
  'node/buffer': ['Buffer'],
  'node/global': ['global'],
  'node/process': ['process'],
};
