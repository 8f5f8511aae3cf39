/** What `host.health()` finds. */
export interface Health {
  /** Whether every check but `plugins` is ok. */
  ready: boolean;
  checks: HealthCheck[];
}

/** One part of a host's health. */
export interface HealthCheck {
  name: 'host' | 'store' | 'runtime' | 'plugins';
  ok: boolean;
  detail: string;
}
