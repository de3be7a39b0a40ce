import { unavailable } from '@postern/api';
import { JsonText } from '@postern/runtime';
import type { Fetched } from '../proxy/cluster-proxy.js';

export function requireSuccess(cluster: string, status: number | undefined): void {
  if (status !== 200 && status !== 201) throw unavailable(`the cluster "${cluster}" answered ${status}`);
}

export const unreadable = (cluster: string, cause?: unknown) =>
  unavailable(`the cluster "${cluster}" sent an answer that Postern cannot read`, cause);

/** Reads what a cluster has answered. A refusal, or a body that `read` cannot use, is a 503 that says so. */
export function readAnswer<T>(cluster: string, { status, body }: Fetched, read: (body: Buffer) => T): T {
  requireSuccess(cluster, status);
  try {
    return read(body);
  } catch (error) {
    throw unreadable(cluster, error);
  }
}

export const parsedJson = (body: Buffer): unknown => JSON.parse(body.toString());

/** For a body that may be large. In this form, its request counts against the caller until the client has read it. */
export const largeBody = (body: object) => new JsonText(Buffer.from(JSON.stringify(body)));
