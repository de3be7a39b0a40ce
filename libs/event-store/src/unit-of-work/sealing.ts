import { isDeepStrictEqual } from 'node:util';
import type { ApiObject, Kind } from '@postern/api';
import { sealedPathsOf, secretFieldsOf, withoutSecretFields, withSecretFields } from '@postern/encryption';
import type { SealedRow, SealedValues, SecretFields } from '@postern/encryption';
import { streamOf } from '../log/cursor.js';
import type { Prepared } from './prepared.js';

/** A secret's length must not show in the log. */
const SEALED_SIZE_STEP = 1024;

/** The secret fields that a decision asked for are gone: its view is behind, or they are lost. */
export class SealedValueMissing extends Error {}

/** Opens and seals the secret fields of one decision's objects. */
export class FieldSealer {
  private readonly revealed = new Map<string, SecretFields>();

  constructor(
    private readonly sealedValues: Pick<SealedValues, 'seal' | 'open'>,
    private readonly prepared: Prepared,
  ) {}

  reveal<T extends ApiObject>(stored: T): T {
    if (!stored.sealed) return stored;
    const { id } = stored.sealed;
    const fields =
      this.revealed.get(id) ?? this.prepared.get(`sealed/${id}`, () => this.sealedValues.open(id));
    if (!fields) throw new SealedValueMissing(`the sealed values of ${streamOf(stored)} are missing`);
    this.revealed.set(id, fields);
    return withSecretFields(stored, fields);
  }

  /** The stored form of `given`, with a new row if its secret fields differ from `current`'s. */
  seal<T extends ApiObject>(
    kind: Kind<T>,
    given: T,
    current: T | undefined,
  ): { object: T; sealedRow?: SealedRow } {
    if (sealedPathsOf(kind).length === 0) return { object: given };
    const fields = secretFieldsOf(kind, given);
    if (given.sealed) {
      if (fields.length === 0 && given.sealed.id === current?.sealed?.id) return { object: given };
      throw new Error(`${streamOf(given)} must be revealed before its secret fields can change`);
    }
    if (fields.length === 0) return { object: given };
    const open = withoutSecretFields(given, fields);
    if (current?.sealed && isDeepStrictEqual(fields, this.revealed.get(current.sealed.id))) {
      return { object: { ...open, sealed: current.sealed } };
    }
    const sealedRow = this.sealedValues.seal(fields);
    this.revealed.set(sealedRow.id, fields);
    const described = kind.storage.type === 'log' ? kind.storage.describeSealed?.(given) : undefined;
    const bytes = Math.ceil(sealedRow.bytes.length / SEALED_SIZE_STEP) * SEALED_SIZE_STEP;
    return { object: { ...open, sealed: { ...described, id: sealedRow.id, bytes } }, sealedRow };
  }
}
