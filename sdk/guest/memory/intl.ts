import { weigh } from './ballast.ts';
import {
  apply,
  getPrototypeOf,
  guardConstructor,
  guardMethod,
  guardOnFirstUse,
  recall,
  remember,
} from './intrinsics.ts';

/** What ICU takes for one object, rounded up. */
const DATE_FORMAT_BYTES = 48 * 1024;
const OTHER_BYTES = 4 * 1024;

const { getOwnPropertyNames } = Object;
const { iterator } = Symbol;
const lengths = new WeakMap<object, number>();

export function guardIntl(): void {
  guardOnFirstUse('Intl', guardNamespace);
  // With options, each of these makes a formatter that lives until the next collection.
  for (const name of ['toLocaleString', 'toLocaleDateString', 'toLocaleTimeString']) {
    guardMethod(Date.prototype, name, (real, self, args) => {
      if (args.length > 0) weigh({}, DATE_FORMAT_BYTES);
      return apply(real, self, args);
    });
  }
}

function guardNamespace(intl: typeof Intl): void {
  guardSegments(intl.Segmenter.prototype);
  guardResult(intl.Locale.prototype, 'maximize');
  guardResult(intl.Locale.prototype, 'minimize');
  // It is not standard, and keeps a copy of any text that it is given.
  delete (intl as { v8BreakIterator?: unknown }).v8BreakIterator;

  const names = getOwnPropertyNames(intl);
  for (let index = 0; index < names.length; index++) {
    const name = names[index] as string;
    if (!((name[0] as string) >= 'A' && (name[0] as string) <= 'Z')) continue;
    const bytes = name === 'DateTimeFormat' ? DATE_FORMAT_BYTES : OTHER_BYTES;
    guardConstructor(intl, name, (real, args) => weigh(real(args), bytes));
  }
}

function guardResult(prototype: object, method: PropertyKey): void {
  guardMethod(prototype, method, (real, self, args) =>
    weigh(apply(real, self, args) as object, OTHER_BYTES),
  );
}

/** Segments hold a copy of their text, and so does each iterator over them. */
function guardSegments(segmenter: object): void {
  let iteratorGuarded = false;
  guardMethod(segmenter, 'segment', (real, self, args) => {
    const text = `${args[0] as string}`;
    const segments = apply(real, self, [text]) as object;
    if (!iteratorGuarded) {
      guardMethod(getPrototypeOf(segments) as object, iterator, (iterate, owner) =>
        weigh(apply(iterate, owner, []) as object, recall(lengths, owner) ?? 0),
      );
      iteratorGuarded = true;
    }
    remember(lengths, segments, OTHER_BYTES + 2 * text.length);
    return weigh(segments, OTHER_BYTES + 2 * text.length);
  });
}
