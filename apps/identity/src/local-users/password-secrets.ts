import { Injectable } from '@nestjs/common';
import { badRequest, CONFIG_NAMESPACE, isStatusError, kindId, notFound, quote, Secret } from '@postern/api';
import { isStaleAuthorization, type ResourceCommand, runResourceCommand } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { ConcurrencyLimiter } from '@postern/flow-control';
import { RpcClient } from '@postern/runtime';
import { ConfiguredProviders } from '../configuration/configured-providers.js';
import { HTPASSWD_KEY } from '../providers/htpasswd/file.js';

const MAX_ATTEMPTS = 10;

/** Reads and edits the htpasswd files, which are in Secrets of the service-accounts service. */
@Injectable()
export class PasswordSecrets {
  /** One edit of a file at a time, so that edits do not conflict, and their hashes leave room for logins. */
  private readonly limiter = new ConcurrencyLimiter({
    name: 'changes of one password file',
    perCaller: { running: 1, waiting: 64 },
    maxWaitMs: 8_000,
  });

  constructor(
    private readonly store: EventStore,
    private readonly rpc: RpcClient,
    private readonly providers: ConfiguredProviders,
  ) {}

  async read(name: string): Promise<{ bytes: Buffer; resourceVersion?: string }> {
    const secret = await this.providers.reveal({ name, namespace: CONFIG_NAMESPACE });
    if (!secret) throw notFound(Secret, name);
    const file = secret.data?.[HTPASSWD_KEY];
    if (file === undefined)
      throw badRequest(`Secret ${quote(name)} in ${CONFIG_NAMESPACE} has no key ${HTPASSWD_KEY}`);
    return { bytes: Buffer.from(file, 'base64'), resourceVersion: secret.metadata.resourceVersion };
  }

  /** Writes the Secret in the caller's name. If someone else has written it since it was read, `change` runs again. */
  edit(command: ResourceCommand, change: (bytes: Buffer) => Promise<Buffer>): Promise<void> {
    const { context, name = '', dryRun, fieldManager } = command;
    return this.limiter.run(name, async () => {
      for (let attempt = 1; ; attempt++) {
        const { bytes, resourceVersion } = await this.read(name);
        const data = { [HTPASSWD_KEY]: (await change(bytes)).toString('base64') };
        try {
          await this.rpc.send(runResourceCommand('service-accounts'), {
            context,
            kind: kindId(Secret),
            verb: 'patch',
            patchType: 'merge',
            namespace: CONFIG_NAMESPACE,
            name,
            body: { metadata: { resourceVersion }, data },
            dryRun,
            fieldManager,
          });
          return;
        } catch (error) {
          const isLostRace = isStatusError(error, 'Conflict') && !isStaleAuthorization(error);
          if (!isLostRace || attempt === MAX_ATTEMPTS) throw error;
          await this.store.barrier();
        }
      }
    });
  }
}
