/** The streams that encode and decode text, and what they share with those that compress. */
import { TextDecoder } from './encoding.ts';
import {
  type ReadableStream,
  type Transformer,
  TransformStream,
  type WritableStream,
} from './streams.ts';
import { encodeUtf8 } from './utf8.ts';
import { bytesOf, defineInterfaces } from './webidl.ts';

export class GenericTransform<Output> {
  readonly #stream: TransformStream<unknown, Output>;

  constructor(transformer: Transformer<unknown, Output>) {
    this.#stream = new TransformStream(transformer);
  }

  get readable(): ReadableStream<Output> {
    return this.#stream.readable;
  }

  get writable(): WritableStream<unknown> {
    return this.#stream.writable;
  }
}

export class TextEncoderStream extends GenericTransform<Uint8Array> {
  constructor() {
    let halfOfPair = '';
    super({
      transform(chunk, controller) {
        const text = `${halfOfPair}${chunk}`;
        halfOfPair = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
        const whole = halfOfPair ? text.slice(0, -1) : text;
        if (whole) controller.enqueue(encodeUtf8(whole));
      },
      flush(controller) {
        if (halfOfPair) controller.enqueue(encodeUtf8(halfOfPair));
      },
    });
  }

  get encoding(): string {
    return 'utf-8';
  }
}

export class TextDecoderStream extends GenericTransform<string> {
  readonly #decoder: TextDecoder;

  constructor(...args: ConstructorParameters<typeof TextDecoder>) {
    const decoder = new TextDecoder(...args);
    super({
      transform(chunk, controller) {
        const text = decoder.decode(bytesOf(chunk), { stream: true });
        if (text) controller.enqueue(text);
      },
      flush(controller) {
        const text = decoder.decode();
        if (text) controller.enqueue(text);
      },
    });
    this.#decoder = decoder;
  }

  get encoding(): string {
    return this.#decoder.encoding;
  }

  get fatal(): boolean {
    return this.#decoder.fatal;
  }

  get ignoreBOM(): boolean {
    return this.#decoder.ignoreBOM;
  }
}

defineInterfaces({ TextEncoderStream, TextDecoderStream });
