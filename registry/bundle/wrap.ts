/** Makes what esbuild wrote into the script that `Artifact.code` describes. */
import type { Metafile } from 'esbuild';
import type { Artifact } from '../formats/artifact.ts';
import { hoistBytes } from './bytes.ts';
import { lowerAwait, type Mapped, usesAsyncStores } from './lower-await.ts';
import { NAMESPACE, REQUIRE } from './plugin.ts';
import { resolveDefinition } from './require-resolve.ts';
import { movedDown, storedMap } from './source-map.ts';

export type Bundle = Pick<Artifact, 'code' | 'map'>;

export async function wrap(output: Mapped, awaits: boolean, metafile: Metafile): Promise<Bundle> {
  const bytes = hoistBytes(output.code, metafile);
  const inner = inFunction({ ...output, code: bytes.code }, awaits);
  const { code, map } = usesAsyncStores(inner.code) ? await lowerAwait(inner) : inner;
  const resolves = /require\d*\??\.resolve\b/.test(code);
  const head = [
    `(function (require) {${isStrict(metafile) ? ' "use strict";' : ''}`,
    `var ${REQUIRE} = require, ${NAMESPACE};${resolves ? resolveDefinition(REQUIRE) : ''}`,
    ...(bytes.declarations ? [bytes.declarations] : []),
  ];
  return { code: [...head, code, '})'].join('\n'), map: storedMap(movedDown(map, head.length)) };
}

/** Keeps the bundle's top-level names apart from the wrapper's. */
function inFunction({ code, map }: Mapped, awaits: boolean): Mapped {
  const lines = awaits
    ? ['return (async function () {', code, `})().then(() => ${NAMESPACE});`]
    : ['(function () {', code, `})(); return ${NAMESPACE};`];
  return { code: lines.join('\n'), map: movedDown(map, 1) };
}

/** A script with neither imports nor exports has no format, and counts as CommonJS. */
function isStrict({ inputs }: Metafile): boolean {
  const isGeneratedOrData =
    /^(?:supplied|empty|missing|module):| with \{|\.(?:json|txt|md|html|css|svg)$/;
  return Object.entries(inputs).every(
    ([name, { format }]) => format === 'esm' || isGeneratedOrData.test(name),
  );
}
