export interface Action {
  verb: string;
  group?: string;
  resource: string;
  subresource?: string;
  namespace?: string;
}

const DENIAL =
  /" cannot (\w+) resource "([^"/]+)(?:\/([^"]+))?" in API group "([^"]*)" (?:in the namespace "([^"]+)"|at the cluster scope)/;

/** The right that a 403 says is missing. As in Kubernetes, a Status has it only in its message. */
export function deniedActionIn(message: string): Action | undefined {
  const [, verb, resource, subresource, group, namespace] = DENIAL.exec(message) ?? [];
  return verb && resource ? { verb, group, resource, subresource, namespace } : undefined;
}
