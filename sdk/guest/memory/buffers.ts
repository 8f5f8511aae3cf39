import { weigh } from './ballast.ts';
import { apply, getter, guardConstructor, guardMethod } from './intrinsics.ts';

/** Counts resizable and growable buffers, at the greatest size that they have had. */
export function guardBuffers(): void {
  const weighIfFlexible = guardKind('ArrayBuffer', 'resizable', 'resize');
  guardMethod(ArrayBuffer.prototype, 'transfer', (real, self, args) =>
    weighIfFlexible(apply(real, self, args) as object),
  );
  guardKind('SharedArrayBuffer', 'growable', 'grow');
}

function guardKind(
  name: 'ArrayBuffer' | 'SharedArrayBuffer',
  flag: string,
  resize: string,
): (buffer: object) => object {
  const { prototype } = globalThis[name];
  const isFlexible = getter<boolean>(prototype, flag);
  const lengthOf = getter<number>(prototype, 'byteLength');
  const maximumOf = getter<number>(prototype, 'maxByteLength');
  // A new buffer's pages take no memory until they are touched, so it may be weighed afterwards.
  const weighIfFlexible = (buffer: object): object =>
    isFlexible(buffer) ? weigh(buffer, lengthOf(buffer)) : buffer;

  guardConstructor(globalThis, name, (real, args) => weighIfFlexible(real(args)));
  guardMethod(prototype, resize, (real, self, args) => {
    const length = +(args[0] as number);
    if (isFlexible(self) && length < maximumOf(self) + 1) weigh(self as object, length);
    return apply(real, self, [length]);
  });
  return weighIfFlexible;
}
