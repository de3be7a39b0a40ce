const KiB = 1024;
const MiB = 1024 * KiB;

/** Input that exceeds any of these is rejected. docs/limits.md lists them. */
export const LIMITS = {
  bodyBytes: 3 * MiB,
  nesting: 100,
  /** Objects and lists in one body. */
  containers: 100_000,
  /** Everything in one body that is not a key: strings, numbers, objects and lists. */
  values: 250_000,
  /** A key that is new to V8 costs ten times as much as a value. */
  distinctKeys: 20_000,
  /** Objects with a key such as "1000". V8 copies one into an array of that length, 12 KB for ten bytes. */
  numberedObjects: 1_000,
  yamlAliases: 100,
  /** YAML is parsed some fifty times slower than JSON. */
  yamlTokens: 200_000,
  yamlLines: 100_000,
  protobufFields: 200_000,
  nameBytes: KiB,
  annotationBytes: 256 * KiB,
  /** Why a role was granted. */
  reasonCharacters: 1_000,
  /** The values of one Secret or ConfigMap. */
  dataBytes: MiB,
  selectorLength: 8 * KiB,
  selectorRequirements: 100,
  /** In all the selectors of one aggregated cluster role. */
  aggregationRequirements: 500,
  patchOperations: 10_000,
  patchPathCharacters: 512 * KiB,
  patchCopiedValues: 100_000,
  /** List elements that a JSON patch shifts by adding and removing before them. */
  patchShiftedElements: 50_000_000,
  /** List elements that a strategic patch visits to merge, order and filter. */
  patchMergedElements: 50_000,
  /** The name of a field manager. */
  managerBytes: 128,
  /** The managers of one object that have applied, and that have written in other ways. */
  appliers: 100,
  updaters: 10,
  /** The fields of all managers of one object. Each costs some ten times as much as a value in a body. */
  managedFields: 5_000,
  /** Lower than `values`, because most reviews are evaluated on the gateway's thread. */
  reviewValues: 25_000,
  /** A user, a group or an attribute in a review. */
  reviewTextLength: 8 * KiB,
  /** Different scopes in one review, code or token. A review may repeat them. */
  scopes: 100,
  /** Room for a role's longest name and a project's. */
  scopeLength: 2 * KiB,
  /** A URL in an identity provider's settings. */
  urlBytes: 4 * KiB,
  checksPerBatch: 1_000,
  /** On one replica, gRPC's event streams included. */
  watchesPerCaller: 500,
  /** How much is buffered for a watcher that is not reading. */
  watchBacklogEvents: 10_000,
  watchBacklogBytes: 16 * MiB,
} as const;
