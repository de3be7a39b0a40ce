import { execFileSync } from 'node:child_process';
import { Agent } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, expectStatus, startStack } from '@postern/testing';
import { closingAfter } from './closing.js';

const MAX_RETRIES = 30;

/** A `postern start` on servers of its own. BENCH_PROGRAM names another build's `postern.js`, to compare with. */
export async function withStack<Result>(work: (stack) => Promise<Result>): Promise<Result> {
  return closingAfter(await startStack({ embedded: true, program: process.env.BENCH_PROGRAM }), work);
}

/** Waits out a 429, as kubectl does. The wait is included in whatever is being timed. */
class PatientClient extends Client {
  override async send(...request: Parameters<Client['send']>) {
    for (let retries = 0; ; retries++) {
      const answer = await super.send(...request);
      if (answer.status !== 429 || retries === MAX_RETRIES) return answer;
      await sleep(Number(answer.headers['retry-after'] ?? 1) * 1000);
    }
  }
}

export function keptAlive(client: Client, { retries = true } = {}): Client {
  const endpoint = { ...client.endpoint, agent: new Agent({ keepAlive: true }) };
  return new (retries ? PatientClient : Client)(endpoint, client.credentials);
}

export async function itemsAt(client: Client, path: string) {
  return expectStatus(await client.get(path), 200).body.items;
}

export function residentMegabytes(pid: number): number {
  return Number(execFileSync('ps', ['-o', 'rss=', '-p', String(pid)], { encoding: 'utf8' })) / 1024;
}
