import { MAX_TEXT_LENGTH } from '../../sdk/limits.ts';

/** A frame as V8 prints it. Every part is bounded, since the text comes from the plugin. */
const FRAME =
  /\n {4}at (?:([^\n]{1,300}?) \(|(async ))?(plugin\.js|plugpen:sdk):(\d{1,9}):(\d{1,9})\)?/g;

type Locate = (line: number, column: number) => string | undefined;

/** Rewrites one plugin's stacks to name its own files. The map is read at the first stack. */
export class Stacks {
  #readMap: (() => Promise<string | undefined>) | undefined;
  #loading: Promise<void> | undefined;
  #locate: Locate | undefined;

  constructor(readMap: (() => Promise<string | undefined>) | undefined) {
    this.#readMap = readMap;
  }

  /**
   * What to wait for before rewriting `text`, if anything. While the map loads, all text waits,
   * so that log lines keep their order and come before the result of their call.
   */
  prepare(text: string | undefined): Promise<void> | undefined {
    if (this.#readMap && text?.includes('plugin.js:')) {
      this.#loading = this.#load(this.#readMap);
      this.#readMap = undefined;
    }
    return this.#loading;
  }

  /** Frames of the SDK and of the bundler's own code are dropped. Other text stays as it is. */
  rewrite(text: string): string {
    const rewritten = text.replace(FRAME, (frame: string, ...parts: (string | undefined)[]) => {
      const [name, prefix = '', file, line, column] = parts;
      if (file !== 'plugin.js') return '';
      if (!this.#locate) return frame;
      const place = this.#locate(Number(line), Number(column));
      if (!place) return !name || name.startsWith('__') ? '' : frame;
      return name ? `\n    at ${name} (${place})` : `\n    at ${prefix}${place}`;
    });
    return rewritten.slice(0, Math.max(text.length, MAX_TEXT_LENGTH));
  }

  async #load(readMap: () => Promise<string | undefined>): Promise<void> {
    // A map that cannot be read must not hide the error that it was wanted for.
    this.#locate = await readMap()
      .then((json) => (json ? locatorOf(json) : undefined))
      .catch(() => undefined);
    this.#loading = undefined;
  }
}

async function locatorOf(json: string): Promise<Locate> {
  const { TraceMap, decodedMappings, traceSegment } = await import('@jridgewell/trace-mapping');
  const map = new TraceMap(json);
  const lines = decodedMappings(map).length;
  return (line, column) => {
    if (line < 1 || line > lines) return undefined;
    const found = traceSegment(map, line - 1, column - 1);
    if (!found || found.length === 1) return undefined;
    const file = map.sources[found[1]];
    return file ? `${file}:${found[2] + 1}:${found[3] + 1}` : undefined;
  };
}
