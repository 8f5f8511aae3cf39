class UndiciError extends Error {
  override name = 'UndiciError';
  code = 'UND_ERR';
}

function kind(name: string, code: string): typeof UndiciError {
  return class extends UndiciError {
    override name = name;
    override code = `UND_ERR_${code}`;
  };
}

export const errors = {
  UndiciError,
  BodyTimeoutError: kind('BodyTimeoutError', 'BODY_TIMEOUT'),
  ClientClosedError: kind('ClientClosedError', 'CLOSED'),
  ConnectTimeoutError: kind('ConnectTimeoutError', 'CONNECT_TIMEOUT'),
  HeadersTimeoutError: kind('HeadersTimeoutError', 'HEADERS_TIMEOUT'),
  InvalidArgumentError: kind('InvalidArgumentError', 'INVALID_ARG'),
  RequestAbortedError: kind('AbortError', 'ABORTED'),
  ResponseError: kind('ResponseError', 'RESPONSE'),
  SocketError: kind('SocketError', 'SOCKET'),
};
