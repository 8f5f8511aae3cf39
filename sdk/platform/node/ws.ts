/** Stands in for the `ws` package, from its version 8. */
import { exportsFor } from './ws/exports.ts';

export default exportsFor(8);
