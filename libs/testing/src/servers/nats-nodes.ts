import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { LOOPBACK, natsProgram } from '@postern/embedded-servers';
import { readSettings } from '@postern/settings';
import { eventually } from '../eventually.js';
import type { KeyPair } from '../identity-providers/test-authority.js';
import { programSettings } from './servers.js';

/** A nats-server as someone else runs it, with a configuration that the test writes. */
export class NatsNode {
  private child: ChildProcess | undefined;

  /** It keeps its state in `directory`, from one start to the next. */
  constructor(
    private readonly directory: string,
    readonly port: number,
  ) {}

  get address(): string {
    return `${LOOPBACK}:${this.port}`;
  }

  /** `tls` holds the server's certificate, and `tlsSettings` any more lines for that block. */
  async start(config: string, tls?: KeyPair, tlsSettings = ''): Promise<void> {
    const tlsBlock = `tls { cert_file: "tls.crt", key_file: "tls.key", timeout: 20\n${tlsSettings}\n}`;
    const files: Record<string, string> = tls
      ? { 'server.conf': `${config}\n${tlsBlock}`, 'tls.crt': tls.cert, 'tls.key': tls.key }
      : { 'server.conf': config };
    await mkdir(this.directory, { recursive: true });
    for (const [name, content] of Object.entries(files)) await writeFile(join(this.directory, name), content);

    const program = await natsProgram(readSettings(programSettings), () => undefined);
    const args = ['--config', 'server.conf', '--addr', LOOPBACK, '--port', String(this.port)];
    const child = (this.child = spawn(program, args, { cwd: this.directory }));
    let log = '';
    child.stderr.on('data', (chunk) => (log += String(chunk)));
    await eventually(() => log.includes('Server is ready') || child.exitCode !== null);
    if (child.exitCode !== null) throw new Error(`nats-server did not start:\n${log}`);
  }

  /** As a crash would. */
  async stop(): Promise<void> {
    const { child } = this;
    this.child = undefined;
    if (child?.kill('SIGKILL')) await once(child, 'close');
  }
}
