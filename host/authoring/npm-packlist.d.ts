declare module 'npm-packlist' {
  /** The part of an Arborist node that is read when nothing is bundled. */
  interface Tree {
    path: string;
    package: object;
    isProjectRoot: true;
  }
  export default function packlist(tree: Tree): Promise<string[]>;
}
