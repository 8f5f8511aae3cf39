/** The host makes the connection, so a plugin has no say in how. */
import { codedError } from '../common/errors.ts';

const CONNECTION = ['socketPath', 'lookup', 'localAddress', 'localPort', 'createConnection'];
const TLS = 'ca cert key pfx crl secureContext secureProtocol maxVersion ecdhCurve sigalgs';

export function refusal(what: string): Error {
  const message = `${what} is not available in a plugin: the host makes its connections.`;
  return codedError('ERR_FEATURE_UNAVAILABLE_ON_PLATFORM', message);
}

/** Throws for an option that asks for anything but what the host does anyway. */
export function checkConnection(given: object, secure: boolean): void {
  const options = given as Record<string, unknown>;
  const names = secure ? [...CONNECTION, ...TLS.split(' ')] : CONNECTION;
  const name = names.find((one) => options[one]) ?? (secure ? unusualTls(options) : undefined);
  if (name) throw refusal(`The option ${name}`);
}

function unusualTls(options: Record<string, unknown>): string | undefined {
  const { rejectUnauthorized, servername, host, minVersion, ciphers, checkServerIdentity } =
    options;
  if (rejectUnauthorized === false) return 'rejectUnauthorized: false';
  if (servername && servername !== host) return 'servername';
  if (minVersion && minVersion !== 'TLSv1.2') return 'minVersion';
  // Clients spell out defaults: Stripe the weak ciphers that Node lacks, and got Node's own check.
  if (ciphers && !/^DEFAULT(?::!(?:[ae]NULL|LOW|EXPORT|SSLv2|MD5))*$/.test(String(ciphers)))
    return 'ciphers';
  if (!checkServerIdentity) return undefined;
  const tls = require('node:tls') as typeof import('node:tls');
  return checkServerIdentity === tls.checkServerIdentity ? undefined : 'checkServerIdentity';
}
