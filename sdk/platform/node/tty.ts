import { denied } from './common/denied.ts';

export default {
  isatty: (): boolean => false,
  ...denied('tty', 'terminal', 'ReadStream WriteStream'),
};
