import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { LOOPBACK, requireFreePort } from '@postern/embedded-servers';

/** A temporary directory and the ports `port` to `port + 8`. Postern takes the first five. */
export interface Site {
  directory: string;
  port: number;
  close(): Promise<void>;
}

export async function openSite(): Promise<Site> {
  const { port, reservation } = await reservePorts();
  const directory = await mkdtemp(join(tmpdir(), 'postern-test-'));
  return {
    directory,
    port,
    async close() {
      reservation.close();
      await rm(directory, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}

/** Listening on a block's tenth port reserves the block against every other test process. */
async function reservePorts() {
  for (let attempt = 1; ; attempt++) {
    // Below the range that the system hands to outgoing connections.
    const port = randomInt(2000, 3200) * 10;
    const reservation = createServer().unref();
    try {
      await once(reservation.listen(port + 9, LOOPBACK), 'listening');
      for (let offset = 0; offset < 9; offset++) await requireFreePort(LOOPBACK, port + offset, 'a test');
      return { port, reservation };
    } catch (error) {
      reservation.close();
      if (attempt === 50) throw error;
    }
  }
}
