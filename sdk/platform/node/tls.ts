import { denied } from './common/denied.ts';

const NAMES = `getCiphers getCertificateCompressionAlgorithms getCACertificates
  setDefaultCACertificates convertALPNProtocols checkServerIdentity createSecureContext
  SecureContext TLSSocket Server createServer connect`;

export default {
  ...denied('tls', 'socket', NAMES),
  rootCertificates: [],
  DEFAULT_MIN_VERSION: 'TLSv1.2',
  DEFAULT_MAX_VERSION: 'TLSv1.3',
};
