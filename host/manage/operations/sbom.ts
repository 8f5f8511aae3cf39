/** The installed plugins as a CycloneDX 1.6 bill of materials. */
import { randomUUID } from 'node:crypto';
import parseExpression from 'spdx-expression-parse';
import { type Holding, holdingsOf } from '../../../registry/formats/holdings.ts';
import { version as ownVersion } from '../../../registry/own-files.ts';
import type { BundleFacts } from '../../store/bundles.ts';
import type { Operation } from '../access/operation.ts';
import { wholeBundles } from './holdings.ts';

/** A bill of materials in CycloneDX's JSON form. */
export interface Sbom {
  bomFormat: 'CycloneDX';
  specVersion: string;
  serialNumber: string;
  version: number;
  metadata: { timestamp: string; tools: { components: SbomComponent[] }; component: SbomComponent };
  /** Each plugin, followed by its packages. A package that two plugins hold is here twice. */
  components: SbomComponent[];
  dependencies: { ref: string; dependsOn: string[] }[];
  /** The plugins of which not all is known, since 1.0 built them. An update completes them. */
  compositions?: { aggregate: 'unknown'; assemblies: string[] }[];
}

interface SbomComponent {
  type: 'application' | 'library';
  'bom-ref'?: string;
  name: string;
  version?: string;
  /** A plugin from a path has none, since its name may be another's in a registry. */
  purl?: string;
  /** Of its tarball. */
  hashes?: { alg: 'SHA-512'; content: string }[];
  licenses?: ({ expression: string } | { license: { name: string } })[];
  properties?: { name: string; value: string }[];
}

const HOST_REF = 'host';

export async function sbom(operation: Operation): Promise<Sbom> {
  const bundles = await wholeBundles(operation);
  const { app } = operation.managed.options;
  const held = bundles.flatMap((bundle) => holdingsOf(bundle).map((it) => ({ bundle, ...it })));
  const partial = bundles.filter(({ lock }) => !lock.inventory);
  return {
    bomFormat: 'CycloneDX',
    specVersion: '1.6',
    serialNumber: `urn:uuid:${randomUUID()}`,
    version: 1,
    metadata: {
      timestamp: new Date().toISOString(),
      tools: { components: [{ type: 'application', name: 'plugpen', version: ownVersion }] },
      component: {
        type: 'application',
        'bom-ref': HOST_REF,
        ...(app ? { name: app.name, version: app.version } : { name: 'plugins' }),
      },
    },
    components: held.map((holding) => componentOf(holding.bundle, holding)),
    dependencies: [
      { ref: HOST_REF, dependsOn: bundles.map((bundle) => refOf(bundle)) },
      ...held.map(({ bundle, key, needs }) => ({
        ref: refOf(bundle, key),
        dependsOn: needs.map((needed) => refOf(bundle, needed)),
      })),
    ],
    ...(partial.length > 0 && {
      compositions: [{ aggregate: 'unknown', assemblies: partial.map((bundle) => refOf(bundle)) }],
    }),
  };
}

/** Each plugin has its own copies, which may be linked to other versions. */
function refOf({ manifest: { name, version } }: BundleFacts, key = `${name}@${version}`): string {
  return `${name}|${key}`;
}

function componentOf(bundle: BundleFacts, holding: Holding): SbomComponent {
  const { key, name, version, registry, integrity, license } = holding;
  const ref = refOf(bundle, key);
  const isPlugin = ref === refOf(bundle);
  const digest = /^sha512-([\w+/]{86}==)$/.exec(integrity ?? '')?.[1];
  const properties = Object.entries({
    'plugpen:plugin': bundle.manifest.name,
    ...(registry && { 'plugpen:registry': registry }),
    ...(isPlugin && { 'plugpen:bundle:sha256': bundle.hash }),
  });
  return {
    type: isPlugin ? 'application' : 'library',
    'bom-ref': ref,
    name,
    ...(version && { version }),
    ...((registry || !isPlugin) && { purl: purlOf(holding) }),
    ...(digest && {
      hashes: [{ alg: 'SHA-512', content: Buffer.from(digest, 'base64').toString('hex') }],
    }),
    ...(license && {
      licenses: [isExpression(license) ? { expression: license } : { license: { name: license } }],
    }),
    properties: properties.map(([property, value]) => ({ name: property, value })),
  };
}

function purlOf({ name, version }: Holding): string {
  const path = name.split('/').map(encode).join('/');
  return `pkg:npm/${path}${version && `@${encode(version)}`}`;
}

function encode(text: string): string {
  return encodeURIComponent(text.toWellFormed());
}

function isExpression(license: string): boolean {
  try {
    parseExpression(license);
    return true;
  } catch {
    return false;
  }
}
