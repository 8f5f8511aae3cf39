import { denied } from './common/denied.ts';
import { clientOf } from './http/client.ts';

export default clientOf('https:', [], denied('https', 'fetch', 'Server createServer'));
