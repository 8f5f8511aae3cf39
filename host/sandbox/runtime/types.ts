/** What a runner process is started from. */
export interface Runtime {
  /** The Node 24+ executable. */
  node: string;
  /** The isolated-vm addon (a `.node` file) for that executable. Its export has an `ivm` field. */
  addon: string;
}
