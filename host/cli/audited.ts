import { printable } from '../../registry/formats/text.ts';
import type { Assembly } from '../assemble.ts';
import type { ImpliedOperation } from '../ground/options/rights.ts';
import { Authority } from '../manage/access/authority.ts';
import { Operation } from '../manage/access/operation.ts';
import { CALLER } from './config.ts';

/**
 * Puts what the application itself does freely under the command line's policy. A change, for
 * which `detail` is given, goes into the audit log.
 */
export async function audited<T>(
  assembly: Assembly,
  {
    name,
    subject,
    detail,
  }: { name: ImpliedOperation; subject: string; detail?: string | undefined },
  work: () => Promise<T>,
): Promise<T> {
  const authority = new Authority(CALLER, assembly.options.policy.callers);
  return new Operation(assembly, authority, name, {}).perform(subject, async (operation) => {
    const result = await work();
    if (detail !== undefined)
      await assembly.database.transaction((sql) =>
        operation.audit(sql, printable(subject), printable(detail)),
      );
    return result;
  });
}
