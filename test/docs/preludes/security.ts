export { createHost } from 'plugpen';
