/** The keyword by which a package says that it is a plugin, unless the application has its own. */
export const PLUGIN_KEYWORD = 'plugpen-plugin';

/** A plugin as a registry's search describes it. Show its description as text. */
export interface FoundPlugin {
  name: string;
  /** Its latest. */
  version: string;
  description: string;
}

/** What the approved registries found. */
export interface SearchResult {
  /** In each registry's own order. */
  plugins: FoundPlugin[];
  /** The registries that gave no answer, and may have more. */
  unsearched: { registry: string; reason: string }[];
}
