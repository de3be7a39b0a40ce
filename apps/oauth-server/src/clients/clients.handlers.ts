import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { OAuthClient } from '@postern/api';
import type { UnitOfWork } from '@postern/event-store';
import { OnSave, type Write } from '@postern/resources';
import { Settings } from '@postern/settings';
import { builtInClient } from './built-in-clients.js';

@Injectable()
export class ClientsHandlers {
  constructor(private readonly settings: Settings) {}

  /** A built-in client keeps the fields on which logins depend. */
  @OnSave(OAuthClient)
  save({ object, warn }: Write<OAuthClient>, uow: UnitOfWork): undefined {
    const kept = builtInClient(object.metadata.name, this.settings, object) ?? object;
    const overridden = (Object.keys({ ...object, ...kept }) as (keyof OAuthClient)[]).filter(
      (field) => !isDeepStrictEqual(object[field], kept[field]),
    );
    if (overridden.length > 0) warn(`this client is built in, so Postern sets its ${overridden.join(', ')}`);
    uow.put(OAuthClient, kept);
  }
}
