import { fromGlobals, withLazy } from './common/lazy.ts';

export default withLazy({ constants: {} }, fromGlobals('performance Performance'));
