/** `Base.call(this)`, for a class of ours that is an ordinary function in Node. */

type Callable = (...args: unknown[]) => unknown;

export function isClass(type: object): boolean {
  return Object.getOwnPropertyDescriptor(type, 'prototype')?.writable === false;
}

/**
 * Runs a class's constructor on an object that is already there. A class sets up whatever its
 * `super()` returns, so for that one call its topmost class gets a parent that returns the object.
 */
export function constructOn(self: object, type: Callable, args: unknown[]): unknown {
  let top: object = type;
  while (isClass(Object.getPrototypeOf(top))) top = Object.getPrototypeOf(top);
  const parent: Callable = Object.getPrototypeOf(top);
  // A class that extends nothing makes its own object, and says so itself.
  if (parent === Function.prototype) return Reflect.apply(type, self, args);

  const restore = (): void => Object.setPrototypeOf(top, parent);
  function adopt(...given: unknown[]): object {
    restore();
    Reflect.apply(parent, self, given);
    return self;
  }
  Object.setPrototypeOf(top, Object.setPrototypeOf(adopt, parent));
  try {
    return Reflect.construct(type, args);
  } finally {
    restore();
  }
}
