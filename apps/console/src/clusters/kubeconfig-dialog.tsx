import { kubeconfigOf } from '@postern/clusters/kubeconfig';
import { useState } from 'react';
import { useSession } from '../session/session.js';
import { FormDialog } from '../widgets/dialogs.js';
import { TextField } from '../widgets/fields.js';

const FILE_NAME = 'postern.kubeconfig';

function problemOf(authority: string): string | undefined {
  if (authority.includes('PRIVATE KEY')) return 'This holds a private key. Give only the certificate.';
  if (authority && !authority.includes('-----BEGIN CERTIFICATE-----'))
    return 'This is not a certificate in PEM format.';
  return undefined;
}

function download(text: string): void {
  const link = document.createElement('a');
  link.href = `data:application/yaml;charset=utf-8,${encodeURIComponent(text)}`;
  link.download = FILE_NAME;
  link.click();
}

interface Props {
  clusters: readonly string[];
  certificateAuthority: string | undefined;
}

export function KubeconfigDialog({ clusters, certificateAuthority = '' }: Props) {
  const { userName } = useSession();
  const [authority, setAuthority] = useState(certificateAuthority);
  const problem = problemOf(authority.trim());

  function submit() {
    const kubeconfig = kubeconfigOf({
      server: location.origin,
      username: userName,
      clusters,
      certificateAuthority: authority.trim() && `${authority.trim()}\n`,
      loginArguments: ['--web'],
    });
    // JSON is YAML too.
    download(`${JSON.stringify(kubeconfig, null, 2)}\n`);
    return Promise.resolve();
  }

  return (
    <FormDialog title="Download a kubeconfig" action="Download" ready={!problem} submit={submit}>
      <p>
        The file has a context for each cluster that you can use, and no secret. kubectl runs{' '}
        <code>postern</code> to log you in, so that command must be on your PATH. Use the file with{' '}
        <code>export KUBECONFIG=~/Downloads/{FILE_NAME}</code>.
      </p>
      <TextField
        label="Certificate authority"
        type="lines"
        value={authority}
        onChange={setAuthority}
        problem={problem}
        hint="The authority that signed Postern's certificate, in PEM format. Leave it empty if your system trusts that certificate."
      />
    </FormDialog>
  );
}
