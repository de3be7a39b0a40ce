import { openSite } from '../servers/site.js';
import { PosternProcess } from './postern-process.js';

export interface Replica {
  process: PosternProcess;
  /** Where it listens, if it is a gateway or an OAuth server. */
  url: string;
  close(): Promise<void>;
}

/** Runs `postern serve` on ports of its own. */
export async function startReplica(service: string, env: NodeJS.ProcessEnv): Promise<Replica> {
  const site = await openSite();
  const process = new PosternProcess(
    ['serve', service],
    { ...env, POSTERN_PORT: String(site.port), POSTERN_HEALTH_PORT: String(site.port + 5) },
    (printed) => printed.includes(`${service} is running`),
  );
  const close = () => process.stop().then(() => site.close());
  await process.start().catch(async (error: unknown) => {
    await close();
    throw error;
  });
  return { process, url: `https://localhost:${site.port + (service === 'oauth-server' ? 1 : 0)}`, close };
}
