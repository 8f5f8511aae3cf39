/** Places are those of the bundle, which is one script. */
export function getCallSites(frameCount: unknown = 10): Record<string, string | number>[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  try {
    Error.stackTraceLimit = typeof frameCount === 'number' ? frameCount : 10;
    Error.prepareStackTrace = (_, sites): unknown => sites;
    Error.captureStackTrace(holder, getCallSites);
    return (Array.isArray(holder.stack) ? holder.stack : []).map((site) => ({
      functionName: site.getFunctionName() ?? '',
      scriptId: '0',
      scriptName: site.getScriptNameOrSourceURL() ?? '',
      lineNumber: site.getLineNumber() ?? 0,
      columnNumber: site.getColumnNumber() ?? 0,
    }));
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}
