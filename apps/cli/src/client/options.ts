import { type Command, Option } from 'commander';

export interface ClientOptions {
  kubeconfig?: string;
  context?: string;
  server?: string;
  token?: string;
  certificateAuthority?: string;
  insecureSkipTlsVerify?: boolean;
  namespace?: string;
  as?: string;
  asGroup?: string[];
  /** Only for commands that have an {@link outputOption}. */
  output?: string;
}

/** For the help of a flag that `parseTime` reads. */
export const TIME_FORMATS = '2030-01-31, "2030-01-31 17:00", yesterday, "2h ago" or 2030-01-31T17:00:00Z';

export const CONNECTION_OPTIONS = 'Connection options:';

/** Adds kubectl's flags for choosing a server, a user and a project. */
export function withClientOptions(command: Command): Command {
  return command
    .optionsGroup(CONNECTION_OPTIONS)
    .option('--kubeconfig <file>', 'the kubeconfig, in place of KUBECONFIG or ~/.kube/config')
    .option('--context <name>', "the kubeconfig's context, in place of the current one")
    .option('-s, --server <url>', "the API's address")
    .option('--token <token>', 'a bearer token')
    .option('--certificate-authority <file>', "the CA of the server's certificate")
    .option('--insecure-skip-tls-verify', "do not check the server's certificate")
    .option('-n, --namespace <project>', "the project, in place of the context's")
    .option('--as <user>', 'act as this user, if you may impersonate them')
    .option('--as-group <group>', 'with --as: also as a member of this group; may be repeated', collect)
    .optionsGroup('Options:');
}

/** `-o json`, and a command's other formats. */
export function outputOption(...others: string[]): Option {
  return new Option('-o, --output <format>', 'the format of the result').choices(['json', ...others]);
}

export function withPasswordOptions(command: Command): Command {
  return command
    .option('-p, --password <password>', 'the password; other users of this machine can see it')
    .addOption(new Option('--password-stdin', 'read the password from stdin').conflicts('password'));
}

/** For a flag that may be given several times. */
export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}
