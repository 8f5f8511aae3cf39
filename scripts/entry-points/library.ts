/** All of Plugpen, built into one file. A part is evaluated only when it is first asked for. */
export const host = (): typeof import('../../host/host.ts') => require('../../host/host.ts');

export const server = (): typeof import('../../host/server/index.ts') =>
  require('../../host/server/index.ts');

export const testing = (): typeof import('../../host/testing/index.ts') =>
  require('../../host/testing/index.ts');

export const cli = (): unknown => require('../../host/cli/main.ts');

/** Never called. It names what is loaded by computed paths, in the forms that file tracers know. */
export function traced(): unknown[] {
  const path: typeof import('node:path') = require('node:path');
  const sqlite = path.join(__dirname, '../../@photostructure/sqlite/prebuilds');
  return [
    require('isolated-vm'),
    require('@koromix/koffi-linux-x64/package.json'),
    require('@koromix/koffi-linux-x64/linux_x64/koffi.node'),
    require('@koromix/koffi-linux-x64/musl_x64/koffi.node'),
    require('@koromix/koffi-linux-arm64/package.json'),
    require('@koromix/koffi-linux-arm64/linux_arm64/koffi.node'),
    require('@koromix/koffi-linux-arm64/musl_arm64/koffi.node'),
    require('@npmcli/config/lib/definitions'),
    require(`${sqlite}/${process.platform}-${process.arch}/@photostructure+sqlite.glibc.node`),
    require(`${sqlite}/${process.platform}-${process.arch}/@photostructure+sqlite.musl.node`),
    path.join(__dirname, 'sandbox'),
    path.join(__dirname, 'console'),
  ];
}
