const KiB = 1024;
const MiB = 1024 * KiB;

/** Input past any of these is refused. docs/api.md lists them. */
export const LIMITS = {
  bodyBytes: 3 * MiB,
  nesting: 100,
  /** Objects and lists in one body. */
  containers: 100_000,
  yamlAliases: 100,
  /** YAML is parsed some fifty times slower than JSON. */
  yamlTokens: 200_000,
  protobufFields: 200_000,
  nameBytes: KiB,
  annotationBytes: 256 * KiB,
  /** The values of one Secret or ConfigMap. */
  dataBytes: MiB,
  selectorLength: 8 * KiB,
  selectorRequirements: 100,
  patchOperations: 10_000,
  checksPerBatch: 1_000,
  /** On one replica, gRPC's event streams included. */
  watchesPerCaller: 500,
  /** What may wait for a watcher that is not reading. */
  watchBacklogEvents: 10_000,
  watchBacklogBytes: 16 * MiB,
} as const;
