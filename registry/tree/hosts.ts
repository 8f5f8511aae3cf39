import semver from 'semver';
import { PlugpenError } from '../../sdk/errors.ts';
import { own } from '../../sdk/parsing/own.ts';
import { readDependencyFields } from '../formats/package-json.ts';
import { printable } from '../formats/text.ts';
import { version as ownVersion } from '../own-files.ts';
import type { TreeContext } from './context.ts';
import { HOST_PACKAGE } from './edges.ts';
import { nodesOf, type TreeNode } from './node.ts';

/**
 * Checks the peers that name Plugpen or the application. The plugin's own range must fit, unless a
 * lock shows that it was installed before. A dependency's gives a warning.
 */
export function checkHostPeers(root: TreeNode, context: TreeContext, isLocked: boolean): void {
  const { app, warnings } = context;
  const hosts = [{ name: HOST_PACKAGE, version: ownVersion }, ...(app ? [app] : [])];
  for (const node of nodesOf(root)) {
    const { peerDependencies } = readDependencyFields(node.files.get('package.json'), node.key);
    for (const { name, version } of hosts) {
      const range = own(peerDependencies, name);
      if (range === undefined || node.links.has(name)) continue;
      if (name === app?.name) node.application = name;
      if (!semver.validRange(range, true) || !semver.valid(version, true)) continue;
      if (semver.satisfies(version, range, { loose: true, includePrerelease: true })) continue;
      const message = `${node.key} asks for the peer ${name}@${printable(range)}, and this is ${version}.`;
      if (node === root && !isLocked) {
        const hint = `Install a version of the plugin that is made for ${name} ${version}.`;
        throw new PlugpenError('PACKAGE_INVALID', message, { hint });
      }
      warnings.add(message);
    }
  }
}
