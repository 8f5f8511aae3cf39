import { URLPattern } from 'urlpattern-polyfill/urlpattern';
import { defineInterfaces } from './webidl.ts';

defineInterfaces({ URLPattern });

export { URLPattern };
