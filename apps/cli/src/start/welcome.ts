import { existsSync } from 'node:fs';
import type { Settings } from '@postern/settings';

/** Says where the API is, and what to type next. It names the files that hold secrets, but prints no secret. */
export function welcome({ publicUrl, files }: Settings): string {
  const login = [
    '',
    'Or, with oc:',
    '',
    `  oc login ${publicUrl} --certificate-authority=${quoted(files.caCertificate)} \\`,
    `    -u kubeadmin -p "$(cat ${quoted(files.kubeadminPassword)})"`,
  ];
  return [
    '',
    `Postern is ready at ${publicUrl}`,
    `Its console is at ${publicUrl}/console/`,
    '',
    'In another terminal:',
    '',
    `  export KUBECONFIG=${quoted(files.adminKubeconfig)}`,
    '  kubectl get projects',
    ...(existsSync(files.kubeadminPassword) ? login : []),
    '',
  ].join('\n');
}

function quoted(path: string): string {
  return /^[\w./-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
}
