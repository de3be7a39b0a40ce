// RFC 6902, as kube-apiserver reads it: a missing key or value is null, and a negative index counts from the end.
// The libraries for it skip or refuse keys such as `constructor`, which are legal in labels and data.
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { measure, tooLarge } from '../bodies/bounds.js';
import { isJsonObject, isList, own, setOwn, type JsonObject } from '../json.js';
import { LIMITS } from '../limits.js';
import { quote } from '../quoting.js';
import { badRequest, StatusError } from '../status.js';
import { Budget } from './budget.js';

const pointer = z.string().refine((text) => text === '' || text.startsWith('/'));

const operationSchema = z.discriminatedUnion('op', [
  z.object({
    op: z.enum(['add', 'replace', 'test']),
    path: pointer,
    value: z.unknown().default(null),
  }),
  z.object({ op: z.enum(['move', 'copy']), path: pointer, from: pointer }),
  z.object({ op: z.literal('remove'), path: pointer }),
]);
type Operation = z.output<typeof operationSchema>;

export function applyJsonPatch(target: unknown, patch: unknown): unknown {
  if (!isList(patch) || !patch.every(isJsonObject))
    throw badRequest('a JSON patch must be a list of operations');
  if (patch.length > LIMITS.patchOperations)
    throw tooLarge(`a JSON patch may have at most ${LIMITS.patchOperations} operations`);
  const draft = new Draft(target);
  patch.forEach((given, index) => {
    const operation = operationSchema.safeParse(given);
    if (!operation.success)
      throw new StatusError(
        'Invalid',
        `operation ${index} of the JSON patch needs a known op and a path that starts with "/". A move or a copy also needs a from`,
      );
    // A misspelt `value` must not unset a field, such as a rule's resourceNames.
    if ('value' in operation.data && !Object.hasOwn(given, 'value') && Object.keys(given).length > 2)
      throw failed(operation.data.path, 'gets no value, and its operation has an unknown field');
    draft.apply(operation.data);
  });
  return draft.document();
}

function failed(path: string, why: string): StatusError {
  return new StatusError('Invalid', `the JSON patch cannot be applied: ${quote(path)} ${why}`);
}

/** A copy of the document, which the operations change in order. */
class Draft {
  /** Gives the whole document a parent too: the pointer "" is its key. */
  private readonly holder: JsonObject;
  private readonly copiedBytes = new Budget(
    LIMITS.bodyBytes,
    `a JSON patch may copy at most ${LIMITS.bodyBytes} bytes`,
  );
  private readonly copiedValues = new Budget(
    LIMITS.patchCopiedValues,
    `a JSON patch may copy at most ${LIMITS.patchCopiedValues} values`,
  );
  private readonly shiftedElements = new Budget(
    LIMITS.patchShiftedElements,
    `a JSON patch may shift at most ${LIMITS.patchShiftedElements} list elements; replace the whole list`,
  );
  private readonly pathCharacters = new Budget(
    LIMITS.patchPathCharacters,
    `the paths of a JSON patch may have at most ${LIMITS.patchPathCharacters} characters in all`,
  );

  constructor(document: unknown) {
    this.holder = { '': clone(document) };
  }

  document(): unknown {
    return valueAt(this.locate(''));
  }

  apply(operation: Operation): void {
    const { path } = operation;
    switch (operation.op) {
      case 'add':
        this.add(path, clone(operation.value));
        break;
      case 'remove':
        this.remove(path);
        break;
      case 'replace':
        this.replace(path, clone(operation.value));
        break;
      case 'move':
        this.add(path, this.remove(operation.from));
        break;
      case 'copy':
        this.add(path, this.copyOf(operation.from));
        break;
      case 'test':
        if (!isDeepStrictEqual(valueOrNullAt(this.locate(path)), operation.value))
          throw failed(path, 'does not have the tested value');
    }
  }

  private add(path: string, value: unknown): void {
    const { parent, key } = this.locate(path);
    if (parent === this.holder) throw failed(path, 'is the whole object, which only replace can set');
    if (isJsonObject(parent)) {
      setOwn(parent, key, value);
      return;
    }
    if (!isList(parent)) throw failed(path, 'has no parent');
    const index = key === '-' ? parent.length : indexOf(key, parent.length + 1);
    if (index > parent.length) throw failed(path, 'is not a place in the list');
    this.shiftedElements.spend(parent.length - index);
    parent.splice(index, 0, value);
  }

  private replace(path: string, value: unknown): void {
    const place = this.locate(path);
    valueOrNullAt(place);
    if (isList(place.parent)) place.parent[indexOf(place.key, place.parent.length)] = value;
    else if (isJsonObject(place.parent)) setOwn(place.parent, place.key, value);
  }

  private remove(path: string): unknown {
    const place = this.locate(path);
    const value = valueAt(place);
    const { parent, key } = place;
    if (isList(parent)) {
      const index = indexOf(key, parent.length);
      this.shiftedElements.spend(parent.length - index);
      parent.splice(index, 1);
    } else if (isJsonObject(parent)) Reflect.deleteProperty(parent, key);
    return value;
  }

  /** Each copy can double the document. */
  private copyOf(path: string): unknown {
    const value = valueOrNullAt(this.locate(path));
    const { bytes, values } = measure(value);
    this.copiedBytes.spend(bytes);
    this.copiedValues.spend(values);
    return clone(value);
  }

  private locate(path: string): Place {
    this.pathCharacters.spend(path.length);
    const keys = path.split('/').map(unescaped);
    const key = keys.pop() ?? '';
    const parent = keys.reduce<unknown>(childOf, this.holder);
    return { path, parent, key, value: childOf(parent, key) };
  }
}

interface Place {
  path: string;
  parent: unknown;
  key: string;
  value: unknown;
}

function valueAt({ path, value }: Place): unknown {
  if (value === undefined) throw failed(path, 'does not exist');
  return value;
}

/** An object has every key, whereas a list does not have every index. */
function valueOrNullAt(place: Place): unknown {
  return isJsonObject(place.parent) ? (place.value ?? null) : valueAt(place);
}

function unescaped(token: string): string {
  return token.includes('~') ? token.replaceAll('~1', '/').replaceAll('~0', '~') : token;
}

function clone(value: unknown): unknown {
  return typeof value === 'object' ? JSON.parse(JSON.stringify(value)) : value;
}

function childOf(parent: unknown, key: string): unknown {
  if (isList(parent)) return parent[indexOf(key, parent.length)];
  return isJsonObject(parent) ? own(parent, key) : undefined;
}

/** A key that names none of the `length` places is treated as past the end of the list. */
function indexOf(key: string, length: number): number {
  const index = /^[-+]?\d+$/.test(key) ? Number(key) : Infinity;
  if (index >= 0) return index;
  return index < -length ? Infinity : length + index;
}
