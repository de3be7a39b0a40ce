import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { basename, dirname, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { isatty } from 'node:tty';
import { errorCode } from '@postern/files';
import { z } from 'zod';
import { CommandError } from '../command-error.js';
import type { Connection } from './connection.js';
import { parseJson } from './transport.js';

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

/** Gets credentials from a kubeconfig's `exec` plugin, as kubectl does. No error quotes what the plugin printed. */
export async function runExecPlugin(
  user: { name: string; path: string; exec: unknown },
  { server, tls }: Pick<Connection, 'server' | 'tls'>,
): Promise<Pick<Connection, 'token' | 'tls'>> {
  const { data } = plugin.safeParse(user.exec);
  if (!data) throw new CommandError(`the "exec" of user "${user.name}" needs an apiVersion and a command`);
  const { apiVersion, command, args, env, installHint, interactiveMode, provideClusterInfo } = data;
  const interactive = interactiveMode !== 'Never' && isatty(0);
  const cluster = { server, 'certificate-authority-data': tls.ca && Buffer.from(tls.ca).toString('base64') };
  const spec = { interactive, ...(provideClusterInfo && { cluster }) };

  const program = basename(command) === command ? command : resolve(dirname(user.path), command);
  const child = spawn(program, args ?? [], {
    stdio: [interactive ? 'inherit' : 'ignore', 'pipe', 'inherit'],
    env: {
      ...process.env,
      ...Object.fromEntries((env ?? []).map(({ name, value }) => [name, value])),
      KUBERNETES_EXEC_INFO: JSON.stringify({ apiVersion, kind: 'ExecCredential', spec }),
    },
  });
  const named = `the credential plugin ${command} of user "${user.name}"`;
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
