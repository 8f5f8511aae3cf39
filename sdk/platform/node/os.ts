/** Fixed answers, the same on every machine. */
import process from 'node:process';
import { constants } from 'unenv/node/os';
import { denied } from './common/denied.ts';

export default {
  constants,
  EOL: '\n',
  devNull: '/dev/null',
  arch: () => process.arch,
  platform: () => process.platform,
  type: () => 'Linux',
  machine: () => 'x86_64',
  release: () => '0.0.0',
  version: () => '',
  endianness: () => 'LE',
  hostname: () => 'localhost',
  homedir: () => '/',
  tmpdir: () => '/tmp',
  userInfo: () => ({ uid: -1, gid: -1, username: 'plugin', homedir: '/', shell: null }),
  availableParallelism: () => 1,
  cpus: () => [{ model: '', speed: 0, times: { user: 0, nice: 0, sys: 0, idle: 0, irq: 0 } }],
  loadavg: () => [0, 0, 0],
  freemem: () => 0,
  totalmem: () => 0,
  uptime: () => 0,
  networkInterfaces: () => ({}),
  getPriority: () => 0,
  ...denied('os', 'engine', 'setPriority'),
};
