import type { Endpoint } from './endpoint.js';
import { KubernetesClient } from './kubernetes-client.js';

/** Lends `work` a client with a token that is not, or no longer, stored. Its requests fail after `timeoutMs`. */
export async function withClient<Result>(
  endpoint: Endpoint,
  token: string,
  timeoutMs: number,
  work: (client: KubernetesClient) => Promise<Result>,
): Promise<Result> {
  const client = new KubernetesClient(endpoint, () => token);
  const timer = setTimeout(() => void client.close('it did not answer in time'), timeoutMs);
  try {
    return await work(client);
  } finally {
    clearTimeout(timer);
    await client.close();
  }
}
