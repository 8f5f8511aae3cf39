/** What the API tells of the packages that plugins hold, and of those that registries offer. */
import { z } from 'zod';
import { SEVERITIES } from '../../../registry/formats/advisory.ts';
import { named, text, texts, time } from './parts.ts';

export const searchResult = named(
  'SearchResult',
  z.object({
    plugins: z.array(z.object({ name: text, version: text, description: text })),
    unsearched: z.array(z.object({ registry: text, reason: text })),
  }),
);

export const heldPackage = named(
  'HeldPackage',
  z.object({ plugin: text, package: text, version: text, path: texts }),
);

const advisory = heldPackage.extend({ severity: z.enum(SEVERITIES), title: text, url: text });

export const uncheckedList = z.array(z.object({ plugin: text, packages: texts, reason: text }));

export const advisoryReport = named(
  'AdvisoryReport',
  z.object({
    advisories: z.array(named('Advisory', advisory)),
    unchecked: uncheckedList,
  }),
);

const license = z.union([
  z.object({ expression: text }),
  z.object({ license: z.object({ name: text }) }),
]);

const component = named(
  'SbomComponent',
  z.object({
    type: z.enum(['application', 'library']),
    'bom-ref': text.optional(),
    name: text,
    version: text.optional(),
    purl: text.optional(),
    hashes: z.array(z.object({ alg: z.literal('SHA-512'), content: text })).optional(),
    licenses: z.array(license).optional(),
    properties: z.array(z.object({ name: text, value: text })).optional(),
  }),
);

export const sbom = named(
  'Sbom',
  z.object({
    bomFormat: z.literal('CycloneDX'),
    specVersion: text,
    serialNumber: text,
    version: z.int(),
    metadata: z.object({
      timestamp: time,
      tools: z.object({ components: z.array(component) }),
      component,
    }),
    components: z.array(component),
    dependencies: z.array(z.object({ ref: text, dependsOn: texts })),
    compositions: z
      .array(z.object({ aggregate: z.literal('unknown'), assemblies: texts }))
      .optional(),
  }),
);
