import { unavailable } from '@postern/api';
import type { Fetched } from '../proxy/cluster-proxy.js';

/** Reads what a cluster has answered. A refusal, or a body that `read` cannot use, is a 503 that says so. */
export function readAnswer<T>(cluster: string, { status, body }: Fetched, read: (body: Buffer) => T): T {
  if (status !== 200 && status !== 201) throw unavailable(`the cluster "${cluster}" answered ${status}`);
  try {
    return read(body);
  } catch (error) {
    throw unavailable(`the cluster "${cluster}" sent an answer that Postern cannot read`, error);
  }
}

export const parsedJson = (body: Buffer): unknown => JSON.parse(body.toString());
