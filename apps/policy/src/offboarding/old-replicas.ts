import { Injectable } from '@nestjs/common';
import { Database, servicesOfFirstRelease } from '@postern/database';

/** A replica of version 0.1 skips the events of a disabling, so whoever disables must be told of one. */
@Injectable()
export class OldReplicas {
  constructor(private readonly database: Database) {}

  async warning(): Promise<string | undefined> {
    const services = await servicesOfFirstRelease(this.database);
    if (services.length === 0) return undefined;
    return `version 0.1 of ${services.join(', ')} is still running and ignores disabling, so the person may keep access until it is upgraded`;
  }
}
