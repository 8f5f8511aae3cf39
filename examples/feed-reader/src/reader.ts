import { mkdir } from 'node:fs/promises';
import path from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import type { Config } from './config.ts';
import { renderPage, selectArticles } from './page.ts';
import { type ReaderHost, type Report, withPlugins } from './plugins.ts';
import { countArticles, summariseDateWarnings } from './messages.ts';
import { loadState, saveState } from './state.ts';
import { updateFeed } from './update.ts';

export interface Outcome {
  page: string;
  articles: number;
  failures: string[];
}

/** One run: updates each feed, runs the plugins' due jobs, and writes the page. */
export async function runReader(config: Config, report: Report): Promise<Outcome> {
  await mkdir(config.output, { recursive: true });
  return withPlugins(config, report, async (host) => {
    for (const [name, value] of config.extra) {
      if (await host.call('config.option', { name, value })) continue;
      throw new Error(`Neither the reader nor a plugin knows the config option "${name}".`);
    }
    await host.call('startup');
    const outcome = await aggregate(host, config, report);
    await host.call('shutdown');
    return outcome;
  });
}

async function aggregate(host: ReaderHost, config: Config, report: Report): Promise<Outcome> {
  const stateFile = path.join(config.output, 'state.json');
  const state = await loadState(stateFile);
  const sources = [...new Set(config.feeds)];
  const failures: string[] = [];
  for (const source of sources) {
    const feed = (state[source] ??= { validators: {}, entries: [] });
    const error = await updateFeed(host, config, source, feed);
    if (error) failures.push(`${source}: ${error}`);
    report(`${source}: ${error ?? countArticles(feed.entries.length)}`);
    const warning = summariseDateWarnings(feed.entries);
    if (warning) report(`${source}: ${warning}`);
  }
  await saveState(stateFile, state);
  await host.runDueJobs();

  const entries = sources.flatMap((source) => state[source]?.entries ?? []);
  const articles = await selectArticles(host, entries);
  const page = path.join(config.output, 'index.html');
  await writeFileAtomic(page, await renderPage(host, config.title, articles, failures));
  return { page, articles: articles.length, failures };
}
