/** Whether Postern or Kubernetes keeps this name for itself. A test compares it with the server's rule. */
export const isSystemProject = (name: string) =>
  /^(default|dedicated-admin|dedicated-reader)$|^(openshift|kubernetes|kube)(-|$)/.test(name);
