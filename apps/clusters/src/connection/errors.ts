/** A cluster's error response. */
export class KubernetesError extends Error {
  constructor(
    readonly code: number,
    readonly reason: string,
    message: string,
  ) {
    super(message);
  }
}

/** No complete response came. The cluster may still have acted on the request. */
export class ClusterUnreachable extends Error {}

/** Whether it is a cluster's error response and, if any are given, has one of these codes or reasons. */
export function isKubernetesError(
  error: unknown,
  ...expected: (number | string)[]
): error is KubernetesError {
  if (!(error instanceof KubernetesError)) return false;
  return expected.length === 0 || expected.includes(error.code) || expected.includes(error.reason);
}
