import type { Command } from './messages.ts';

/** Commands whose effect lasts, and of which the latest counts. */
const SETTING =
  /\.(?:enable|set(?:PauseOnExceptions|AsyncCallStackDepth|BlackboxPatterns|BreakpointsActive|SkipAllPauses|SamplingInterval))$/;
/** Other breakpoints name a script or an object of one isolate. */
const BREAKPOINT = /^Debugger\.set(?:BreakpointByUrl|InstrumentationBreakpoint)$/;

/** What a debugger has set up, as the commands that set up a new isolate in the same way. */
export class Setup {
  readonly #commands = new Map<string, Command>();

  get commands(): Command[] {
    return [...this.#commands.values()];
  }

  static lasts({ method }: Command): boolean {
    return SETTING.test(method) || BREAKPOINT.test(method);
  }

  /** Notes a command that succeeded. */
  note(command: Command, result: Record<string, unknown>): void {
    const { method, params } = command;
    if (SETTING.test(method)) this.#commands.set(method, command);
    else if (BREAKPOINT.test(method)) this.#commands.set(String(result.breakpointId), command);
    else if (method === 'Debugger.removeBreakpoint')
      this.#commands.delete(String(params?.breakpointId));
    else if (method.endsWith('.disable')) {
      const domain = method.slice(0, -'disable'.length);
      for (const [key, earlier] of this.#commands)
        if (earlier.method.startsWith(domain)) this.#commands.delete(key);
    }
  }
}
