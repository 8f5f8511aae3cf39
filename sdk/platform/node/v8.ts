import { denied } from './common/denied.ts';
import { unsupported } from './common/errors.ts';

export default {
  startupSnapshot: { isBuildingSnapshot: (): boolean => false },
  ...unsupported(
    'v8',
    'serialize deserialize Serializer Deserializer DefaultSerializer DefaultDeserializer',
    'Use structuredClone.',
  ),
  ...denied(
    'v8',
    'engine',
    `setFlagsFromString getHeapStatistics getHeapSpaceStatistics
    getHeapCodeStatistics getHeapSnapshot writeHeapSnapshot takeCoverage stopCoverage`,
  ),
};
