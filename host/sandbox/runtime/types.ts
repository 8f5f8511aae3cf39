export interface RuntimeFiles {
  /** The Node 24+ executable. */
  node: string;
  /** The isolated-vm addon (a `.node` file) for that executable. Its export has an `ivm` field. */
  addon: string;
}

/** What a runner process is started from. */
export interface Runtime extends RuntimeFiles {
  /** What this Node must be granted beyond what every runner is. */
  flags: string[];
}
