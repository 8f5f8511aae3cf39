/**
 * What an overdue call waited for, if that was not the plugin's own doing. A slow server,
 * application or neighbour fails the call, but is not the plugin's breach.
 */
export function excuse(timeoutMs: number, forHostMs: number, heldUpMs: number): string | undefined {
  if (forHostMs >= timeoutMs / 2) return 'the host';
  return heldUpMs >= timeoutMs / 10 ? 'its share of the runner' : undefined;
}
