import type { HeldPackage } from '../../../index.ts';
import { get, send } from '../api.ts';
import { type Child, el } from '../dom.ts';
import { chainText } from '../format.ts';
import type { ViewContext } from '../view.ts';
import { answer } from '../widgets/answer.ts';
import { pluginLink } from '../widgets/badges.ts';
import { button, form, labelled } from '../widgets/controls.ts';
import { card, empty, heading, table } from '../widgets/layout.ts';

/** Long enough for any browser to have begun saving the file. */
const DOWNLOAD_KEPT_MS = 60_000;

export function packagesView({ signal }: ViewContext): Child {
  const box = el('input', { required: true, autocapitalize: 'off', spellcheck: 'false' });
  const holders = answer('Looking…', signal);
  const submit = (): void => {
    const wanted = box.value.trim();
    const query = new URLSearchParams({ package: wanted });
    void holders.ask(
      (outdated) => get<HeldPackage[]>(`why?${query}`, outdated),
      (found) =>
        found.length > 0
          ? table(['Plugin', 'Package', 'Through'], found.map(cellsOf))
          : empty(`No plugin holds ${wanted}.`),
    );
  };
  return [
    heading('Packages', button('Download the SBOM', downloadSbom)),
    card(
      'Which plugins hold a package?',
      form(labelled('Package', box, 'A name, name@range or a pattern, as in policy.deny.'), {
        label: 'Find',
        submit,
      }),
    ),
    holders.element,
  ];
}

function cellsOf({ plugin, path, ...held }: HeldPackage): Child[] {
  return [pluginLink(plugin), `${held.package}@${held.version}`, chainText(path)];
}

/** A plain link could not send the token. */
async function downloadSbom(): Promise<void> {
  const href = URL.createObjectURL(await (await send('sbom', {})).blob());
  el('a', { href, download: 'plugins.cdx.json' }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_KEPT_MS);
}
