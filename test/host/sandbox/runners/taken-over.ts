/**
 * Stands between a host and a real runner, as code that has taken the runner over would. It records
 * every byte from the host. Given `{ forge: [method, head, value] }` as an input, it sends that call.
 */
import { spawn } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { FrameReader, writeFrames } from '../../../../host/sandbox/wire/frames.ts';

const FORGED_ID = 1e9;
const [dir, ...args] = process.argv.slice(2);
const child = spawn(process.execPath, args, { stdio: ['ignore', 'ignore', 'ignore', 'pipe'] });
const runner = child.stdio[3] as Socket;
const host = new Socket({ fd: 3 });
const send = (to: Socket, frame) => writeFrames([frame]).forEach((piece) => to.write(piece));

let held;
const fromHost = new FrameReader(1e9, (frame) => {
  if (JSON.parse(frame.header)[0] === FORGED_ID) return send(runner, held);
  const [input] = frame.values;
  if (typeof input !== 'string' || !input.startsWith('{"forge"')) return send(runner, frame);
  // The call goes on once the host has answered the forgery.
  held = frame;
  const [method, head, value = ''] = JSON.parse(input).forge;
  send(host, { header: JSON.stringify([FORGED_ID, method, head]), values: [value] });
});
const fromRunner = new FrameReader(1e9, (frame) => send(host, frame));

host.on('data', (chunk) => {
  appendFileSync(`${dir}/${process.pid}.bytes`, chunk);
  fromHost.push(chunk);
});
runner.on('data', (chunk) => fromRunner.push(chunk));
for (const socket of [host, runner]) socket.on('error', () => {}).on('close', () => process.exit());
