/** `npm run bench [-- part of a row's title...]` prints the tables of docs/reference/performance.md. */
import { availableParallelism, cpus } from 'node:os';
import { alone } from './alone.ts';
import { sideBySide } from './side-by-side.ts';

const wanted = process.argv.slice(2);
const chosen = (title: string) =>
  wanted.length === 0 || wanted.some((part) => title.includes(part));

console.log(
  `Node ${process.version}, ${process.platform} ${process.arch}, ${availableParallelism()} cores of ${cpus()[0]?.model}`,
);
await sideBySide(chosen);
await alone(chosen);
