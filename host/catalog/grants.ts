import type { HookPlace } from '../../sdk/api/hooks.ts';
import type { Services } from '../../sdk/api/services.ts';
import { type Capability, grant, type Grant } from '../../sdk/capabilities/declare.ts';
import { events } from '../../sdk/capabilities/events.ts';
import { permitted } from '../../sdk/capabilities/index.ts';
import { jobs } from '../../sdk/capabilities/jobs.ts';
import type { Manifest } from '../../sdk/manifest/manifest.ts';
import { secretGrants } from '../../sdk/manifest/secrets.ts';

type Fields = Manifest['plugpen'];

/** These give a plugin no reach, and so need no consent. */
type Harmless =
  | 'title'
  | 'kind'
  | 'frontends'
  | 'disabledByDefault'
  | 'builds'
  | 'requires'
  | 'actions'
  | 'actionGroups'
  | 'menu'
  | 'settings'
  | 'userSettings';

/** What each field asks for. A new one does not compile until it is here, or named harmless. */
export type GrantTable<T> = {
  [Field in Exclude<keyof T, Harmless>]: Capability<NonNullable<T[Field]>>['grants'];
};

const PAGES = grant('pages', 'show pages of its own to users, which can pass on what they see');

export const grantTable: GrantTable<Fields> = {
  hooks: (hooks) =>
    Object.entries(hooks).flatMap(([name, { at = 'before' }]) =>
      [at].flat().map((place) => hookGrant(name, place)),
    ),
  events: (patterns) => patterns.map((one) => grant(`event:${one}`, `receive the events ${one}`)),
  eventPrefix: events.grants,
  jobs: jobs.grants,
  routes: (routes) => (routes.length > 0 ? [{ ...PAGES }] : []),
  assets: () => [{ ...PAGES }],
  activation: (when) =>
    when === 'startup' ? [grant('startup', 'start with the application')] : [],
  permissions: (asked, offered) =>
    Object.entries(permitted).flatMap(([key, { grants }]) => grantsAt(asked, key, grants, offered)),
  secrets: (secrets) => Object.entries(secrets).flatMap(([name, use]) => secretGrants(name, use)),
  // With the amount, so that an update which asks for more needs consent again.
  limits: (limits) =>
    Object.entries(limits).map(([name, most]) =>
      grant(`limit:${name}=${most}`, `have its limit ${name} raised to ${most}`),
    ),
};

/** All that a manifest asks for. An installed plugin has been granted exactly this. */
export function grantsOf({ plugpen }: Manifest, offered: Services = {}): Grant[] {
  const all = Object.entries(grantTable).flatMap(([key, grants]) =>
    grantsAt(plugpen, key, grants, offered),
  );
  return [...new Map(all.map((one) => [one.id, one])).values()];
}

function hookGrant(name: string, place: HookPlace): Grant {
  if (place === 'instead')
    return grant(`hook:${name}#instead`, `replace the application's "${name}"`);
  if (place === 'after') return grant(`hook:${name}#after`, `change the result of "${name}"`);
  return grant(`hook:${name}`, `handle the hook "${name}"`);
}

function grantsAt(
  fields: object,
  key: string,
  grants: Capability<never>['grants'],
  offered: Services,
): Grant[] {
  const asked: unknown = Reflect.get(fields, key);
  return asked === undefined ? [] : grants(asked as never, offered);
}
