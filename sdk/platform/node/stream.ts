import process from 'node:process';
import bundledProcess from 'process/';
import polyfill from 'readable-stream';
import { duplexPair } from './stream/duplex-pair.ts';
import { addWebAdapters } from './stream/web-adapters.ts';

// The polyfill brings a `process` of its own, whose every tick would wait for a timer.
bundledProcess.nextTick = process.nextTick;

const { Stream } = polyfill;
Stream.setDefaultHighWaterMark(false, 65_536);
addWebAdapters(Stream);
Object.assign(Stream, { duplexPair: duplexPair.bind(undefined, Stream.Duplex) });

export default Stream;
