export { createHost, hook } from 'plugpen';
