import { CLONE, defineConstants, defineInterfaces } from './webidl.ts';

/** In the order of their legacy codes, from 1. */
const LEGACY_NAMES = `IndexSize DomstringSize HierarchyRequest WrongDocument InvalidCharacter
  NoDataAllowed NoModificationAllowed NotFound NotSupported InuseAttribute InvalidState Syntax
  InvalidModification Namespace InvalidAccess Validation TypeMismatch Security Network Abort
  URLMismatch QuotaExceeded Timeout InvalidNodeType DataClone`.split(/\s+/);

export class DOMException extends Error {
  constructor(message: unknown = '', options: unknown = 'Error') {
    const given: { name?: unknown; cause?: unknown } =
      typeof options === 'object' && options ? options : { name: options };
    super(`${message}`, given);
    const value = `${given.name ?? 'Error'}`;
    Object.defineProperty(this, 'name', { value, writable: true, configurable: true });
    Error.captureStackTrace(this, new.target);
  }

  get code(): number {
    const name = this.name.replace('InUse', 'Inuse');
    return LEGACY_NAMES.findIndex((legacy) => `${legacy}Error` === name) + 1;
  }

  [CLONE](): DOMException {
    return Object.assign(new DOMException(this.message, this.name), { stack: this.stack });
  }
}

defineInterfaces({ DOMException });
defineConstants(
  DOMException,
  LEGACY_NAMES.map((name, i) => [
    `${name.replace(/\B(?=[A-Z][a-z])/g, '_').toUpperCase()}_ERR`,
    i + 1,
  ]),
);
