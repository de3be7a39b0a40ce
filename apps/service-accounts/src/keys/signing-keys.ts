import { Inject, Injectable } from '@nestjs/common';
import { conflict, SigningKey } from '@postern/api';
import { Resources } from '@postern/resources';
import { SETTINGS, type Settings } from '@postern/settings';
import { keysFor, newKeyPair } from './key-pairs.js';

/** Serves SigningKeys. Deleting one ends the requested tokens that it signed. */
@Injectable()
export class SigningKeys {
  constructor(resources: Resources, @Inject(SETTINGS) { tokenAlgorithm }: Settings) {
    resources.own(SigningKey, {
      save({ object }, change) {
        const pair = change.prepared('key pair', () => newKeyPair(object.spec.purpose, tokenAlgorithm));
        change.put(SigningKey, { ...object, ...pair });
      },
      remove({ object }, change) {
        if (keysFor(change, object.spec.purpose).length === 1)
          throw conflict(
            SigningKey,
            object.metadata.name,
            'it is the last key of its purpose; make another first',
          );
        change.delete(SigningKey, object);
      },
    });
  }
}
