/** From the least to the worst, as npm names them. */
export const SEVERITIES = ['info', 'low', 'moderate', 'high', 'critical'] as const;

/** How bad a registry says an advisory is. */
export type Severity = (typeof SEVERITIES)[number];

/** A known vulnerability of a package in a plugin. Its texts come from a registry. */
export interface Advisory {
  plugin: string;
  package: string;
  version: string;
  severity: Severity;
  title: string;
  /** An http or https address, or empty. */
  url: string;
  /** As `name@version`, from the plugin to the package. */
  path: string[];
}

/** Packages of one plugin about which nothing is known. */
export interface Unchecked {
  plugin: string;
  /** As `name@version`. */
  packages: string[];
  reason: string;
}

/** What `advisories` found. All is well only when both lists are empty. */
export interface AdvisoryReport {
  /** The worst first. */
  advisories: Advisory[];
  unchecked: Unchecked[];
}

export function isAtLeast(severity: Severity, floor: Severity): boolean {
  return SEVERITIES.indexOf(severity) >= SEVERITIES.indexOf(floor);
}
