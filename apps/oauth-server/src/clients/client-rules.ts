import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { OAuthClient } from '@postern/api';
import { Resources } from '@postern/resources';
import { BuiltInClients } from './built-in-clients.js';

/** Serves writes to OAuthClients. */
@Injectable()
export class ClientRules {
  constructor(resources: Resources, builtIn: BuiltInClients) {
    resources.own(OAuthClient, {
      save({ object, warn }, change) {
        const kept = builtIn.protect(object);
        const undone = (Object.keys({ ...object, ...kept }) as (keyof OAuthClient)[]).filter(
          (field) => !isDeepStrictEqual(object[field], kept[field]),
        );
        if (undone.length > 0) warn(`this client is built in, so Postern sets its ${undone.join(', ')}`);
        change.put(OAuthClient, kept);
      },
    });
  }
}
