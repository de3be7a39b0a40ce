// RFC 6902. The libraries for it skip or refuse keys such as `constructor`, which are legal in labels and data.
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { measure, tooLarge } from '../bodies/bounds.js';
import { isJsonObject, isList, own, setOwn, type JsonObject } from '../json.js';
import { LIMITS } from '../limits.js';
import { quote } from '../quoting.js';
import { badRequest, StatusError } from '../status.js';
import { Budget } from './budget.js';

const pointer = z.string().refine((text) => (text === '' || text.startsWith('/')) && !/~(?![01])/.test(text));

const operationSchema = z.discriminatedUnion('op', [
  z.object({
    op: z.enum(['add', 'replace', 'test']),
    path: pointer,
    value: z.custom((value) => value !== undefined),
  }),
  z.object({ op: z.enum(['move', 'copy']), path: pointer, from: pointer }),
  z.object({ op: z.literal('remove'), path: pointer }),
]);
type Operation = z.output<typeof operationSchema>;

export function applyJsonPatch(target: unknown, patch: unknown): unknown {
  if (!isList(patch)) throw badRequest('a JSON patch must be a list of operations');
  if (patch.length > LIMITS.patchOperations)
    throw tooLarge(`a JSON patch may have at most ${LIMITS.patchOperations} operations`);
  const draft = new Draft(target);
  patch.forEach((given, index) => {
    const operation = operationSchema.safeParse(given);
    if (!operation.success)
      throw badRequest(
        `operation ${index} of the JSON patch needs a known op, a path, and a value or a from`,
      );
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
        if (path.startsWith(`${operation.from}/`)) throw failed(path, 'lies within what is moved');
        this.add(path, this.remove(operation.from));
        break;
      case 'copy':
        this.add(path, this.copyOf(operation.from));
        break;
      case 'test':
        // As in Kubernetes, a missing value equals null.
        if (!isDeepStrictEqual(this.locate(path).value ?? null, operation.value))
          throw failed(path, 'does not have the tested value');
    }
  }

  private add(path: string, value: unknown): void {
    const { parent, key } = this.locate(path);
    if (isJsonObject(parent)) {
      setOwn(parent, key, value);
      return;
    }
    if (!isList(parent)) throw failed(path, 'has no parent');
    const index = key === '-' ? parent.length : indexOf(key);
    if (index > parent.length) throw failed(path, 'is not a place in the list');
    this.shiftedElements.spend(parent.length - index);
    parent.splice(index, 0, value);
  }

  private replace(path: string, value: unknown): void {
    const place = this.locate(path);
    valueAt(place);
    if (isList(place.parent)) place.parent[indexOf(place.key)] = value;
    else if (isJsonObject(place.parent)) setOwn(place.parent, place.key, value);
  }

  private remove(path: string): unknown {
    const place = this.locate(path);
    const value = valueAt(place);
    const { parent, key } = place;
    if (isList(parent)) {
      this.shiftedElements.spend(parent.length - indexOf(key));
      parent.splice(indexOf(key), 1);
    } else if (isJsonObject(parent)) Reflect.deleteProperty(parent, key);
    return value;
  }

  /** Each copy can double the document. */
  private copyOf(path: string): unknown {
    const value = valueAt(this.locate(path));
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

function unescaped(token: string): string {
  return token.includes('~') ? token.replaceAll('~1', '/').replaceAll('~0', '~') : token;
}

function clone(value: unknown): unknown {
  return typeof value === 'object' ? JSON.parse(JSON.stringify(value)) : value;
}

function childOf(parent: unknown, key: string): unknown {
  if (isList(parent)) return parent[indexOf(key)];
  return isJsonObject(parent) ? own(parent, key) : undefined;
}

/** A key that is not an index is treated as past the end of the list. */
function indexOf(key: string): number {
  return /^(?:0|[1-9]\d*)$/.test(key) ? Number(key) : Infinity;
}
