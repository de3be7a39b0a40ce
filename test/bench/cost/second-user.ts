import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import type { Stack } from '@postern/testing';
import { SECOND_USER } from './passwords.js';
import type { Row } from './row.js';

export interface Waits {
  /** In milliseconds, for `reviews`, `writes` and what the row also times. */
  latencies: Record<string, number[]>;
  failures: string[];
}

/** Gives the second user a project, and returns what times their requests while `work` runs. */
export async function secondUserOf(stack: Stack, alsoTimed: Row['alsoTimed']) {
  const { name: project } = SECOND_USER;
  const client = await stack.user(SECOND_USER.name);
  await client.create('/apis/project.openshift.io/v1/projectrequests', { metadata: { name: project } });
  const { url, ca } = client.endpoint;

  return async function during<Result>(work: () => Promise<Result>): Promise<[Result, Waits]> {
    // Another process, so that the costly requests' own encoding and parsing never count as a wait.
    const child = fork(fileURLToPath(new URL('second-user-process.ts', import.meta.url)));
    const ended = new AbortController();
    child.once('exit', () => ended.abort(new Error("the second user's process has ended")));
    async function ask(message) {
      child.send(message);
      return (await once(child, 'message', { signal: ended.signal }))[0];
    }
    try {
      await ask({ url, ca, token: client.token, project, alsoTimed });
      return [await work(), await ask('stop')];
    } finally {
      child.kill();
    }
  };
}
