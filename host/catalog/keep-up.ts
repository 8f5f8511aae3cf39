import { Chore } from '../ground/chore.ts';
import type { Notifications } from '../ground/notifications.ts';
import type { Work } from '../ground/work.ts';
import type { Database } from '../store/sql/database.ts';
import type { Catalog } from './catalog.ts';
import type { Follower } from './follower.ts';
import { watchFormat } from './format-watch.ts';
import type { Sweeper } from './sweeper.ts';

/** For what nothing announces: a job from an older release, or a write that the system missed. */
const UNPROMPTED_MS = 60_000;
const MEND_MS = 100;
const MEND_REMOTE_MS = 500;

interface Needs {
  database: Database;
  catalog: Catalog;
  follower: Follower;
  sweeper: Sweeper;
  notifications: Notifications;
  work: Work;
}

/** Looks at the store whenever it may have changed, and has `onLook` do the same. */
export function keepUp(needs: Needs, onLook: () => void): void {
  const { database, catalog, follower, sweeper, notifications, work } = needs;
  const checkFormat = watchFormat(database, notifications);
  const follow: Chore = new Chore(work, async () => {
    follow.within(UNPROMPTED_MS);
    onLook();
    await Promise.all([checkFormat(), follower.look()]);
  });
  database.watch(() => follow.within(0));

  // Nothing announces that a host has died with plugins held, or that the store can be read again.
  const mend: Chore = new Chore(work, async () => {
    if (catalog.anyHeld || sweeper.owed) await sweeper.sweepLeftovers();
    await catalog.reloadUnread();
    if (catalog.anyHeld || sweeper.owed || catalog.anyUnread) mendSoon();
  });
  const mendSoon = (): void => mend.within(database.remote ? MEND_REMOTE_MS : MEND_MS);
  catalog.onChange(mendSoon);
  mendSoon();
}
