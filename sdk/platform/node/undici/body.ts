import { Readable } from 'node:stream';

/** A response's body: a stream that can also be read whole. */
export class Body extends Readable {
  readonly #chunks: AsyncIterator<Uint8Array>;
  readonly #type: string;
  readonly #end: () => void;
  bodyUsed = false;

  constructor(chunks: AsyncIterator<Uint8Array>, type: string, end: () => void) {
    super();
    this.#chunks = chunks;
    this.#type = type;
    this.#end = end;
  }

  async bytes(): Promise<Uint8Array<ArrayBuffer>> {
    if (this.bodyUsed) throw new TypeError('unusable');
    this.bodyUsed = true;
    return new Uint8Array(Buffer.concat(await this.toArray()));
  }

  async arrayBuffer(): Promise<ArrayBufferLike> {
    return (await this.bytes()).buffer;
  }

  async text(): Promise<string> {
    if (this.readableEncoding) return (await this.toArray()).join('');
    return new TextDecoder().decode(await this.bytes());
  }

  async json(): Promise<unknown> {
    return JSON.parse(await this.text());
  }

  async blob(): Promise<Blob> {
    return new Blob([await this.bytes()], { type: this.#type });
  }

  async dump(): Promise<void> {
    this.destroy();
  }

  override _read(): void {
    this.#chunks.next().then(
      ({ done, value }) => this.push(done ? null : value),
      (error: Error) => this.destroy(error),
    );
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#end();
    done(error);
  }
}
