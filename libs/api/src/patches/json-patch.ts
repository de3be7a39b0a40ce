// RFC 6902. The libraries for it skip or refuse keys such as `constructor`, which are legal in labels and data.
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { measure, tooLarge } from '../bodies/bounds.js';
import { isJsonObject, isList, own, setOwn, type JsonObject } from '../json.js';
import { LIMITS } from '../limits.js';
import { badRequest, StatusError } from '../status.js';
import { quote } from '../validation/field-errors.js';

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
  const result = draft.valueAt('');
  measure(result);
  return result;
}

function failed(path: string, why: string): StatusError {
  return new StatusError('Invalid', `the JSON patch cannot be applied: ${quote(path)} ${why}`);
}

/** A copy of the document that the operations change in turn. */
class Draft {
  /** Gives the whole document a parent too: the pointer "" is its key. */
  private readonly holder: JsonObject;
  private copiedBytes = 0;

  constructor(document: unknown) {
    this.holder = { '': clone(document) };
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
        this.remove(path);
        this.add(path, clone(operation.value));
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

  valueAt(path: string): unknown {
    const { value } = this.locate(path);
    if (value === undefined) throw failed(path, 'does not exist');
    return value;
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
    parent.splice(index, 0, value);
  }

  private remove(path: string): unknown {
    const value = this.valueAt(path);
    const { parent, key } = this.locate(path);
    if (isList(parent)) parent.splice(indexOf(key), 1);
    else if (isJsonObject(parent)) Reflect.deleteProperty(parent, key);
    return value;
  }

  /** Each copy can double the document. */
  private copyOf(path: string): unknown {
    const value = this.valueAt(path);
    this.copiedBytes += measure(value);
    if (this.copiedBytes > LIMITS.bodyBytes)
      throw tooLarge(`a JSON patch may copy at most ${LIMITS.bodyBytes} bytes`);
    return clone(value);
  }

  private locate(path: string): { parent: unknown; key: string; value: unknown } {
    const keys = path.split('/').map((token) => token.replaceAll('~1', '/').replaceAll('~0', '~'));
    const key = keys.pop() ?? '';
    const parent = keys.reduce<unknown>(childOf, this.holder);
    return { parent, key, value: childOf(parent, key) };
  }
}

function clone(value: unknown): unknown {
  return JSON.parse(JSON.stringify(value));
}

function childOf(parent: unknown, key: string): unknown {
  if (isList(parent)) return parent[indexOf(key)];
  return isJsonObject(parent) ? own(parent, key) : undefined;
}

/** What is not an index lies beyond every list. */
function indexOf(key: string): number {
  return /^(?:0|[1-9]\d*)$/.test(key) ? Number(key) : Infinity;
}
