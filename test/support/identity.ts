import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import tls from 'node:tls';
import { onTestFinished } from 'vitest';
import { tempDir } from './packages.ts';

/** A key and a certificate for one name, which this process trusts until the test ends. */
export function trustedIdentity(name: string) {
  const cwd = tempDir();
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert ' +
    `-subj /O=${name} -addext subjectAltName=${name}`;
  execFileSync('openssl', request.split(' '), { cwd, stdio: 'ignore' });
  const [key, cert] = ['key', 'cert'].map((file) => readFileSync(path.join(cwd, file), 'utf8'));
  const { getCACertificates, setDefaultCACertificates } = tls as any;
  const before = getCACertificates();
  setDefaultCACertificates([...before, cert]);
  onTestFinished(() => setDefaultCACertificates(before));
  return { key, cert };
}
