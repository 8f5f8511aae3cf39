import { Engine, type Format, type Options } from './engine.ts';

/** Stands for Node's native `_handle`, which packages drive to use a stream synchronously. */
export class Handle {
  /** What the last `writeSync` left over: room in the output, and bytes of input. */
  readonly writeState = new Uint32Array(2);
  readonly format: Format;
  readonly options: Options;
  engine: Engine;

  constructor(format: Format, options: Options) {
    this.format = format;
    this.options = options;
    this.engine = new Engine(format, options);
  }

  writeSync(
    flush: number,
    input: Uint8Array,
    inStart: number,
    inLength: number,
    output: Uint8Array,
    outStart: number,
    outLength: number,
  ): void {
    const { read, written } = this.engine.fill(
      output.subarray(outStart, outStart + outLength),
      input.subarray(inStart, inStart + inLength),
      flush,
    );
    this.writeState.set([outLength - written, inLength - read]);
  }

  reset(): void {
    this.engine = new Engine(this.format, this.options);
  }

  /** There is nothing to free: the engine is garbage collected. */
  close(): void {}
}
