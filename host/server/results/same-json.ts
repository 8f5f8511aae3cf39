/**
 * Whether two types are the same once they are sent as JSON. A field that only one of them has, or
 * that only one may leave out, is a difference at any depth.
 */
export type SameJson<A, B> = [Shape<A>, Shape<B>] extends [Shape<B>, Shape<A>] ? true : false;

/** Every key is required here, since assignment overlooks an optional one that is missing. */
type Shape<T> = unknown extends T
  ? { anything: true }
  : T extends Date | Response
    ? string
    : T extends void
      ? null
      : T extends readonly (infer Item)[]
        ? { items: Shape<Item> }
        : T extends object
          ? { keys: keyof T & string; fields: { [Key in keyof T & string]: Field<T[Key]> } }
          : T;

type Field<T> = unknown extends T
  ? Shape<T>
  : { value: Shape<Exclude<T, undefined>>; optional: undefined extends T ? true : false };
