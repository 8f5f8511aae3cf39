import { denied } from './common/denied.ts';

export default {
  isatty: (): boolean => false,
  ...denied('tty', 'Use ctx.log.', 'ReadStream WriteStream'),
};
