import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import { readConfig, resolveFeed } from './config.ts';
import { countArticles, explain, printable } from './messages.ts';
import { runReader } from './reader.ts';

const DEFAULT_CONFIG = fileURLToPath(new URL('../config.json', import.meta.url));

const command = new Command('npm run reader --')
  .description('Reads RSS and Atom feeds, and writes their articles to one HTML page.')
  .argument('[feeds...]', 'URLs or files to read in place of those in the config')
  .option('--config <file>', 'the config file', DEFAULT_CONFIG)
  .option('--output <folder>', 'the folder for the page and the state')
  .parse();
const options = command.opts<{ config: string; output?: string }>();
// npm runs a script in the package's root, wherever it was typed.
const cwd = process.env.INIT_CWD ?? process.cwd();
const reported = new Set<string>();

try {
  const config = await readConfig(path.resolve(cwd, options.config));
  if (command.args.length > 0) config.feeds = command.args.map((feed) => resolveFeed(feed, cwd));
  if (options.output) config.output = path.resolve(cwd, options.output);
  if (config.feeds.length === 0)
    throw new Error('No feeds. List some under "feeds" in the config.');
  const { page, articles, failures } = await runReader(config, report);
  console.log(`Wrote ${countArticles(articles)} to ${page}`);
  if (failures.length === new Set(config.feeds).size) process.exitCode = 1;
} catch (error) {
  report(explain(error));
  process.exitCode = 1;
}

/** A broken plugin fails once for each article, so each message is printed only once. */
function report(message: string): void {
  if (!reported.has(message)) console.error(printable(message));
  reported.add(message);
}
