import { Injectable } from '@nestjs/common';
import { conflict, SigningKey } from '@postern/api';
import type { UnitOfWork } from '@postern/event-store';
import { OnRemove, OnSave, type Removal, type Write } from '@postern/resources';
import { Settings } from '@postern/settings';
import { keysFor, newKeyPair } from './key-pairs.js';

/** Serves SigningKeys. Deleting one revokes the requested tokens that it signed. */
@Injectable()
export class SigningKeyHandlers {
  constructor(private readonly settings: Settings) {}

  @OnSave(SigningKey)
  save({ object }: Write<SigningKey>, uow: UnitOfWork): undefined {
    const pair = uow.prepared('key pair', () =>
      newKeyPair(object.spec.purpose, this.settings.tokenAlgorithm),
    );
    uow.put(SigningKey, { ...object, ...pair });
  }

  @OnRemove(SigningKey)
  remove({ object }: Removal<SigningKey>, uow: UnitOfWork): undefined {
    const { metadata, spec } = object;
    if (keysFor(uow, spec.purpose).length === 1)
      throw conflict(SigningKey, metadata.name, 'it is the last key of its purpose; make another first');
    uow.delete(SigningKey, object);
  }
}
