import { Inject, Injectable } from '@nestjs/common';
import { conflict, SigningKey } from '@postern/api';
import { Resources } from '@postern/resources';
import { SETTINGS, type Settings } from '@postern/runtime';
import { currentKey, newKeyPair } from './key-pairs.js';

/** Creating a SigningKey rotates; deleting an earlier one ends the requested tokens that it signed. */
@Injectable()
export class SigningKeys {
  constructor(resources: Resources, @Inject(SETTINGS) { tokenAlgorithm }: Settings) {
    resources.own(SigningKey, {
      async save({ object }, change) {
        change.put(SigningKey, { ...object, ...(await newKeyPair(object.spec.purpose, tokenAlgorithm)) });
      },
      remove({ object }, change) {
        const { name } = object.metadata;
        if (currentKey(change, object.spec.purpose)?.metadata.name === name)
          throw conflict(SigningKey, name, 'it is the key that signs; rotate first');
        change.delete(SigningKey, object);
      },
    });
  }
}
