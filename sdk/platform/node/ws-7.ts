/** Stands in for the `ws` package before its version 8, which gave text as strings. */
import { exportsFor } from './ws/exports.ts';

export default exportsFor(7);
