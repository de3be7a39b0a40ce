import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { basename, dirname, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { isatty } from 'node:tty';
import { errorCode } from '@postern/files';
import { z } from 'zod';
import { CommandError } from '../command-error.js';
import { ownPlugin } from '../credential/exec-config.js';
import { requireServedBy } from '../credential/exec-info.js';
import type { Connection } from './connection.js';
import { parseJson } from './transport.js';

/** Names the plugins that are running above this process. */
const CALLERS = 'POSTERN_RUNNING_PLUGINS';

const plugin = z.object({
  apiVersion: z.string(),
  command: z.string(),
  args: z.array(z.string()).nullish(),
  env: z.array(z.object({ name: z.string(), value: z.string() })).nullish(),
  installHint: z.string().nullish(),
  interactiveMode: z.string().nullish(),
  provideClusterInfo: z.boolean().nullish(),
});

const execCredential = z.object({
  status: z.union([
    z.object({ clientCertificateData: z.string().min(1), clientKeyData: z.string().min(1) }),
    z.object({ token: z.string().min(1) }),
  ]),
});

/** A kubeconfig's user that has an `exec` entry, with the path of that kubeconfig. */
export interface ExecUser {
  name: string;
  path: string;
  exec: unknown;
}

function pluginOf({ name, exec }: ExecUser): z.infer<typeof plugin> {
  const { data } = plugin.safeParse(exec);
  if (!data) throw new CommandError(`the "exec" of user "${name}" needs an apiVersion and a command`);
  return data;
}

/** The account whose login `postern credential` keeps for this user, if that is the plugin. */
export const accountOf = (user: ExecUser) => ownPlugin(pluginOf(user))?.account;

/** How `postern credential` logs this user in, if that is the plugin. */
export const methodOf = (user: ExecUser) => ownPlugin(pluginOf(user))?.method;

/** Gets credentials from a kubeconfig's `exec` plugin, as kubectl does. No error quotes what the plugin printed. */
export async function runExecPlugin(
  user: ExecUser,
  { server, tls }: Pick<Connection, 'server' | 'tls'>,
): Promise<Pick<Connection, 'token' | 'tls'>> {
  const data = pluginOf(user);
  const { apiVersion, command, args, env, installHint, interactiveMode, provideClusterInfo } = data;
  const interactive = interactiveMode !== 'Never' && isatty(0);
  const own = env?.length ? undefined : ownPlugin(data);
  if (own) {
    requireServedBy(own.account, server);
    const { currentToken } = await import('../credential/current-token.js');
    return { token: (await currentToken({ ...own, interactive, tls })).accessToken, tls };
  }

  const named = `the credential plugin ${command} of user "${user.name}"`;
  const callers = process.env[CALLERS] ?? '';
  const caller = JSON.stringify([resolve(user.path), user.name]);
  if (callers.includes(caller))
    throw new CommandError(`${named} runs postern, which would run the plugin again`);
  const cluster = {
    server,
    'certificate-authority-data': tls.ca && Buffer.from(tls.ca).toString('base64'),
    'tls-server-name': tls.servername,
    'insecure-skip-tls-verify': tls.rejectUnauthorized ? undefined : true,
  };
  const spec = { interactive, ...(provideClusterInfo && { cluster }) };

  const program = basename(command) === command ? command : resolve(dirname(user.path), command);
  const child = spawn(program, args ?? [], {
    stdio: [interactive ? 'inherit' : 'ignore', 'pipe', 'inherit'],
    env: {
      ...process.env,
      ...Object.fromEntries((env ?? []).map(({ name, value }) => [name, value])),
      [CALLERS]: callers + caller,
      KUBERNETES_EXEC_INFO: JSON.stringify({ apiVersion, kind: 'ExecCredential', spec }),
    },
  });
  const [output] = await Promise.all([text(child.stdout), once(child, 'close')]).catch((error: unknown) => {
    throw new CommandError(
      `cannot run ${named} (${String(errorCode(error))})${installHint ? `\n${installHint}` : ''}`,
    );
  });
  if (child.exitCode !== 0) throw new CommandError(`${named} failed (${child.exitCode ?? child.signalCode})`);

  const status = execCredential.safeParse(parseJson(output)).data?.status;
  if (!status) throw new CommandError(`${named} printed no token and no certificate`);
  if ('token' in status) return { token: status.token, tls };
  return { tls: { ...tls, cert: status.clientCertificateData, key: status.clientKeyData } };
}
