import { execFileSync } from 'node:child_process';
import { Agent } from 'node:https';
import { Client, expectStatus, startStack } from '@postern/testing';

/** A `postern start` on servers of its own. */
export async function withStack<Result>(work: (stack) => Promise<Result>): Promise<Result> {
  const stack = await startStack({ embedded: true });
  try {
    return await work(stack);
  } finally {
    await stack.close();
  }
}

export function keptAlive(client: Client): Client {
  return new Client({ ...client.endpoint, agent: new Agent({ keepAlive: true }) }, client.credentials);
}

export async function itemsAt(client: Client, path: string) {
  return expectStatus(await client.get(path), 200).body.items;
}

/** Of the one process that holds the five services. */
export function residentMegabytes(stack): number {
  return (
    Number(execFileSync('ps', ['-o', 'rss=', '-p', String(stack.process.pid)], { encoding: 'utf8' })) / 1024
  );
}
