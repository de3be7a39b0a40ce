import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { EmbeddedServer } from '@postern/embedded-servers';
import { ensureNatsAuthority, natsServerConfig } from '@postern/nats-auth';
import type { DataFiles } from '@postern/settings';
import type { GenericContainer } from 'testcontainers';

const SOCKETS = ['/var/run/docker.sock', join(homedir(), '.docker/run/docker.sock')];

export async function isDockerAvailable(): Promise<boolean> {
  // testcontainers is slow to load, so it is imported only if there is a sign of a Docker engine.
  if (!process.env.DOCKER_HOST && !SOCKETS.some((socket) => existsSync(socket))) return false;
  const { getContainerRuntimeClient } = await import('testcontainers');
  return getContainerRuntimeClient().then(
    () => true,
    () => false,
  );
}

export async function postgresContainer(): Promise<EmbeddedServer> {
  const { GenericContainer, Wait } = await import('testcontainers');
  const password = randomUUID();
  const container = new GenericContainer('postgres:18-alpine')
    .withEnvironment({ POSTGRES_USER: 'postern', POSTGRES_PASSWORD: password })
    // The image starts the server twice, the first time to set it up.
    .withWaitStrategy(Wait.forLogMessage('ready to accept connections', 2));
  return start(container, 5432, (address) => `postgres://postern:${password}@${address}/postern`);
}

export async function natsContainer(files: DataFiles): Promise<EmbeddedServer> {
  const { GenericContainer, Wait } = await import('testcontainers');
  const content = natsServerConfig(await ensureNatsAuthority(files));
  const container = new GenericContainer('nats:2.14-alpine')
    .withCopyContentToContainer([{ content, target: '/postern.conf' }])
    .withCommand(['--config', '/postern.conf'])
    .withWaitStrategy(Wait.forLogMessage('Server is ready'));
  return start(container, 4222, (address) => `nats://${address}`);
}

async function start(container: GenericContainer, port: number, url: (address: string) => string) {
  const started = await container.withExposedPorts(port).start();
  return {
    url: url(`${started.getHost()}:${started.getMappedPort(port)}`),
    async stop() {
      await started.stop();
    },
  };
}
