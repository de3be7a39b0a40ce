import type { ApiObject, Kind } from '@postern/api';

type Path = readonly string[];
type Tree = Record<string, unknown>;

/** The secret fields of one object, each with its path. */
export type SecretFields = [Path, unknown][];

const isTree = (value: unknown): value is Tree => typeof value === 'object' && value !== null;

export function sealedPathsOf({ storage }: Kind): readonly Path[] {
  return (storage.type === 'log' && storage.sealedFields) || [];
}

export function secretFieldsOf(kind: Kind, object: ApiObject): SecretFields {
  return sealedPathsOf(kind).flatMap((path): SecretFields => {
    const value = path.reduce<unknown>((tree, key) => (isTree(tree) ? tree[key] : undefined), object);
    return value === undefined ? [] : [[path, value]];
  });
}

export function withoutSecretFields<T extends ApiObject>(object: T, fields: SecretFields): T {
  return fields.reduce<unknown>((tree, [path]) => setIn(tree, path, undefined), object) as T;
}

/** The object as its clients know it. */
export function withSecretFields<T extends ApiObject>(stored: T, fields: SecretFields): T {
  const { sealed, ...open } = stored;
  return fields.reduce<unknown>((tree, [path, value]) => setIn(tree, path, value), open) as T;
}

function setIn(tree: unknown, [key, ...rest]: Path, value: unknown): unknown {
  if (key === undefined) return value;
  const { [key]: child, ...siblings } = isTree(tree) ? tree : {};
  const replaced = setIn(child, rest, value);
  return replaced === undefined ? siblings : { ...siblings, [key]: replaced };
}
