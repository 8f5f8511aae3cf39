export {
  formatWithOptions,
  format,
  inspect,
  stripVTControlCharacters,
} from 'node-inspect-extracted';
