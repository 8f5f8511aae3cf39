import { denied } from './common/denied.ts';

const NAMES = `BlockList SocketAddress
  BoundSocket connect createConnection createServer Server Socket
  Stream getDefaultAutoSelectFamily setDefaultAutoSelectFamily
  getDefaultAutoSelectFamilyAttemptTimeout setDefaultAutoSelectFamilyAttemptTimeout`;

export default { ...denied('net', 'socket', NAMES), isIP, isIPv4, isIPv6 };

function isIP(text: string): number {
  if (isIPv4(text)) return 4;
  return isIPv6(text) ? 6 : 0;
}

function isIPv4(text: string): boolean {
  const parts = String(text).split('.');
  return (
    parts.length === 4 && parts.every((part) => /^(?:0|[1-9]\d{0,2})$/.test(part) && +part < 256)
  );
}

function isIPv6(text: string): boolean {
  const address = /^([\da-f:.]+)(?:%[\w.:-]+)?$/i.exec(text)?.[1];
  return address !== undefined && URL.canParse(`http://[${address}]`);
}
