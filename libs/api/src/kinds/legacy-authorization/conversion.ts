import { apiVersionOf, type Kind } from '../../kind.js';
import type { ApiObject } from '../../object.js';
import type { FieldError } from '../../status.js';
import { pathSegment } from '../../validation/name-rules.js';

export const OPENSHIFT_AUTHORIZATION = { group: 'authorization.openshift.io', version: 'v1' } as const;

interface Conversion<Legacy, Stored> {
  fromStored(stored: Stored): Omit<Legacy, keyof ApiObject>;
  toStored(legacy: Legacy, previous?: Stored): Omit<Stored, keyof ApiObject>;
}

/** Declares the authorization.openshift.io representation of an RBAC kind, with that kind's rules and columns. */
export function legacyKindOf<Legacy extends ApiObject, Stored extends ApiObject>(
  stored: Kind<Stored>,
  conversion: Conversion<Legacy, Stored>,
) {
  const { kind, namespaced, owner } = stored;
  const toStored = (legacy: Legacy, previous?: ApiObject) =>
    ({
      apiVersion: apiVersionOf(stored),
      kind,
      metadata: legacy.metadata,
      ...conversion.toStored(legacy, previous as Stored | undefined),
    }) as Stored;
  const fromStored = (object: ApiObject) =>
    ({
      apiVersion: apiVersionOf(OPENSHIFT_AUTHORIZATION),
      kind,
      metadata: object.metadata,
      ...conversion.fromStored(object as Stored),
    }) as Legacy;

  // A row of a Table converts its object once, and not for each column.
  const rows = new WeakMap<Legacy, Stored>();
  function rowOf(legacy: Legacy): Stored {
    const row = rows.get(legacy) ?? toStored(legacy);
    rows.set(legacy, row);
    return row;
  }

  return {
    ...OPENSHIFT_AUTHORIZATION,
    kind,
    namespaced,
    owner,
    storage: { type: 'converted', stored, fromStored, toStored } as const,
    description: `${stored.description} This is the older form of the same object in ${stored.group}.`,
    nameRule: pathSegment,
    createOnUpdate: true,
    validate(legacy: Legacy, previous?: Legacy): FieldError[] {
      const before = previous && toStored(previous);
      return stored.validate?.(toStored(legacy, before), before) ?? [];
    },
    columns: stored.columns?.map((column) => ({
      ...column,
      cell: (legacy: Legacy, now: number) => column.cell(rowOf(legacy), now),
    })),
  };
}
