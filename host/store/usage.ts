/** An amount of stored data. */
export interface StorageUsage {
  keys: number;
  bytes: number;
}
