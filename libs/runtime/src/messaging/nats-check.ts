import { StartError } from '@postern/settings';
import { connect, type ConnectionOptions, type NatsConnection, type ServerInfo } from 'nats';
import { asksForClientCertificate } from './nats-greeting.js';
import {
  NO_CLIENT_CERTIFICATE,
  permanent,
  problemInConnecting,
  problemInGreeting,
  USE_OUR_CONFIGURATION,
  type Problem,
} from './nats-problems.js';

interface Inspection {
  url: string;
  info?: ServerInfo;
  problem?: Problem;
}

/**
 * Connects to each listed server once. Throws a {@link StartError} if one is set up wrongly.
 * Returns whether any is up.
 */
export async function checkNatsServers(options: ConnectionOptions, streamReplicas = 1): Promise<boolean> {
  const servers = await inspectServers(options);
  for (const { url, problem } of servers)
    if (problem?.isPermanent) throw new StartError(`POSTERN_NATS_URL: ${url} ${problem.text}`);

  const alone = servers.find(({ info }) => info && !info.cluster);
  const other = servers.find(({ info }) => info && info.server_id !== alone?.info?.server_id);
  if (alone && other)
    throw new StartError(
      `POSTERN_NATS_URL: ${alone.url} is not in a cluster with ${other.url}: list the servers of one cluster`,
    );
  if (alone && streamReplicas > 1)
    throw new StartError(
      `POSTERN_NATS_STREAM_REPLICAS: ${alone.url} is not in a cluster: unset it, or run ${streamReplicas} servers as one`,
    );
  return servers.some(({ problem }) => !problem);
}

/** Why each listed server cannot be used now. The client itself retries without saying why. */
export async function describeNatsProblems(options: ConnectionOptions): Promise<string[]> {
  const servers = await inspectServers(options);
  return servers.flatMap(({ url, problem }) => (problem ? `${url} ${problem.text}` : []));
}

function inspectServers(options: ConnectionOptions): Promise<Inspection[]> {
  return Promise.all([options.servers ?? []].flat().map((url) => inspect(url, options)));
}

async function inspect(url: string, options: ConnectionOptions): Promise<Inspection> {
  let connection: NatsConnection;
  try {
    connection = await connect({ ...options, servers: url, reconnect: false, ignoreClusterUpdates: true });
  } catch (error) {
    return {
      url,
      problem: (await asksForClientCertificate(url)) ? NO_CLIENT_CERTIFICATE : problemInConnecting(error),
    };
  }
  const { info } = connection;
  const problem = (info && problemInGreeting(info)) ?? (await problemWithJetStream(connection));
  await connection.close();
  return { url, info, problem };
}

async function problemWithJetStream(connection: NatsConnection): Promise<Problem | undefined> {
  const { jetstream, cluster } = connection.info ?? {};
  // A member of a cluster may leave JetStream to the others.
  const works = jetstream || (cluster && (await connection.jetstreamManager().then(Boolean, () => false)));
  return works ? undefined : permanent(`has no JetStream: ${USE_OUR_CONFIGURATION}`);
}
