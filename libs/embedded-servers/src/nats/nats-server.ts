import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { replaceFile } from '@postern/files';
import { ensureNatsAuthority, natsServerConfig } from '@postern/nats-auth';
import type { Settings } from '@postern/settings';
import { LOOPBACK } from '../ports.js';
import { type EmbeddedServer, type ServerHooks, supervise } from '../processes/supervisor.js';
import { natsProgram } from './program.js';

/** Runs nats-server on `<data directory>/nats`. Clients need `settings.files.natsCredentials`. */
export async function startNats(settings: Settings, hooks: ServerHooks): Promise<EmbeddedServer> {
  const { dataDir, natsPort: port } = settings;
  const folder = join(dataDir, 'nats');
  const program = await natsProgram(settings, hooks.notify);
  const config = natsServerConfig(await ensureNatsAuthority(settings.files));

  async function prepare() {
    await replaceFile(join(folder, 'server.conf'), config);
    const command = [program, '--config', 'server.conf', '--addr', LOOPBACK, '--port', String(port)];
    return { command, options: { cwd: folder, env: process.env } };
  }

  return {
    url: `nats://${LOOPBACK}:${port}`,
    stop: await supervise(
      { name: 'nats', dataDir, port, prepare, isReady: () => sendsGreeting(port) },
      hooks,
    ),
  };
}

async function sendsGreeting(port: number): Promise<boolean> {
  const socket = connect(port, LOOPBACK);
  try {
    await once(socket, 'data', { signal: AbortSignal.timeout(1000) });
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}
