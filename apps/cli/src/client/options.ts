import type { Command } from 'commander';

export interface ClientOptions {
  kubeconfig?: string;
  context?: string;
  server?: string;
  token?: string;
  certificateAuthority?: string;
  insecureSkipTlsVerify?: boolean;
  namespace?: string;
}

/** Gives a command the flags with which kubectl chooses a server, a caller and a project. */
export function withClientOptions(command: Command): Command {
  return command
    .optionsGroup('Connection options:')
    .option('--kubeconfig <file>', 'the kubeconfig, in place of KUBECONFIG or ~/.kube/config')
    .option('--context <name>', "the kubeconfig's context, in place of the current one")
    .option('-s, --server <url>', "the API's address")
    .option('--token <token>', 'a bearer token')
    .option('--certificate-authority <file>', "the CA of the server's certificate")
    .option('--insecure-skip-tls-verify', "do not check the server's certificate")
    .option('-n, --namespace <project>', "the project, in place of the context's")
    .optionsGroup('Options:');
}

/** For a flag that may be given several times. */
export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}
