import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { createHost, hook, type Host, type Plan, PlugpenError } from 'plugpen';

const MARKDOWN_PLUGIN = fileURLToPath(new URL('../../plugins/markdown', import.meta.url));
const RUNAWAY_PLUGIN = fileURLToPath(new URL('runaway', import.meta.url));
const DOCUMENT = '# Hello\n\nFrom an *isolate*. <script>alert(1)</script>';

const hooks = { 'markdown.render': hook.first<string, string>({ onError: 'fail' }) };
type DemoHost = Host<typeof hooks>;

const dir = await mkdtemp(path.join(tmpdir(), 'plugpen-demo-'));
try {
  await withHost(async (host) => {
    heading('Install a plugin, and its dependency from the registry');
    await host.as('demo').install(MARKDOWN_PLUGIN, { approve });

    heading('Call it through a hook');
    console.log('In: ', JSON.stringify(DOCUMENT));
    console.log('Out:', JSON.stringify(await host.call('markdown.render', DOCUMENT)));
    console.log('Stored:', await host.run('plugpen-markdown', 'stats'));
  });

  await withHost(async (host) => {
    heading('Restart the host');
    console.log('Still stored:', await host.run('plugpen-markdown', 'stats'));

    heading('Run a plugin that never returns');
    await host.as('demo').install(RUNAWAY_PLUGIN, { approve });
    await host.run('runaway', 'spin').catch(showLimit);
    const html = await host.call('markdown.render', 'Still **here**.');
    console.log('The other plugin goes on:', JSON.stringify(html));

    heading('Uninstall');
    await host.as('demo').uninstall('runaway');
    console.log(await host.as('demo').uninstall('plugpen-markdown'));
    console.log('Installed now:', await host.list());
  });
} catch (error) {
  if (!(error instanceof PlugpenError)) throw error;
  console.error(`${error.code}: ${error.message}\n${error.hint}`);
  process.exitCode = 1;
} finally {
  await rm(dir, { recursive: true, force: true });
}

async function withHost(work: (host: DemoHost) => Promise<void>): Promise<void> {
  const policy = { callers: { demo: { can: ['*'], from: ['*'] } } } as const;
  const host = await createHost({ dir, hooks, policy });
  try {
    await work(host);
  } finally {
    await host.close();
  }
}

/** A real application would show this to a person, and return their answer. */
function approve(plan: Plan): boolean {
  console.log(`Approving ${plan.name}@${plan.version}`);
  for (const { name, version } of plan.dependencies) console.log(`  needs ${name}@${version}`);
  for (const { description } of plan.grants) console.log(`  may ${description}`);
  return true;
}

function showLimit(error: unknown): void {
  if (!(error instanceof PlugpenError) || error.code !== 'CPU_LIMIT') throw error;
  console.log(`Stopped with ${error.code}: ${error.message}`);
}

function heading(text: string): void {
  console.log(`\n== ${text}`);
}
