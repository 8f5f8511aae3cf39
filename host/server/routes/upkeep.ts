/** What looks after the host as a whole. */
import { z } from 'zod';
import { outdatedPlugin, pluginSet } from '../results/changes.ts';
import { auditEntry, doctorFinding, tokenInfo } from '../results/host.ts';
import { advisoryReport, heldPackage, sbom, searchResult } from '../results/packages.ts';
import { type Route, route } from '../route.ts';

const count = z.coerce.number().int().optional();

export const upkeepRoutes: Route[] = [
  route(
    'GET /audit',
    {
      summary: 'Read the audit log',
      right: 'audit',
      gives: 'AuditEntry[]',
      result: z.array(auditEntry),
      query: z.strictObject({ limit: count, before: count }),
    },
    ({ caller }, { query }) => caller.audit(query),
  ),
  route(
    'GET /outdated',
    {
      summary: 'Find newer versions',
      right: 'outdated',
      gives: 'OutdatedPlugin[]',
      result: z.array(outdatedPlugin),
    },
    ({ caller, signal }) => caller.outdated({ signal }),
  ),
  route(
    'GET /search',
    {
      summary: 'Find plugins in the registries',
      right: 'search',
      gives: 'SearchResult',
      result: searchResult,
      query: z.strictObject({ text: z.string().optional() }),
    },
    ({ caller, signal }, { query }) => caller.search(query.text, { signal }),
  ),
  route(
    'GET /advisories',
    {
      summary: 'Find known vulnerabilities in what the plugins hold',
      right: 'advisories',
      gives: 'AdvisoryReport',
      result: advisoryReport,
    },
    ({ caller, signal }) => caller.advisories({ signal }),
  ),
  route(
    'GET /sbom',
    { summary: 'List all that the plugins hold', right: 'sbom', gives: 'Sbom', result: sbom },
    ({ caller }) => caller.sbom(),
  ),
  route(
    'GET /why',
    {
      summary: 'Find the plugins that hold a package',
      right: 'sbom',
      gives: 'HeldPackage[]',
      result: z.array(heldPackage),
      query: z.strictObject({ package: z.string() }),
    },
    ({ caller }, { query }) => caller.why(query.package),
  ),
  route(
    'GET /export',
    { summary: 'Export the installed set', right: 'export', gives: 'PluginSet', result: pluginSet },
    ({ caller }) => caller.export(),
  ),
  route(
    'POST /doctor',
    {
      summary: 'Check the runtime and the store',
      right: 'doctor',
      gives: 'DoctorFinding[]',
      result: z.array(doctorFinding),
    },
    ({ caller }) => caller.doctor(),
  ),
  route(
    'GET /tokens',
    { summary: 'List tokens', right: 'tokens', gives: 'TokenInfo[]', result: z.array(tokenInfo) },
    ({ caller }) => caller.tokens(),
  ),
  route(
    'DELETE /tokens/:id',
    { summary: 'Revoke a token', right: 'tokens', gives: 'null', result: z.null() },
    ({ caller }, { id }) => caller.revokeToken(id),
  ),
];
