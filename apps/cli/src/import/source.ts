import { isDeepStrictEqual } from 'node:util';
import { type ApiObject, identityOf, isJsonObject, isStatusError, type Kind } from '@postern/api';
import { convert, storedKindFor } from './convert.js';
import type { Findings } from './findings.js';
import { keyFor, keyOf, ObjectSet } from './objects.js';

/** What was read from files or from a cluster, as the kinds that Postern stores. */
export class Source {
  readonly objects = new ObjectSet();
  /** The objects that Postern would not accept. They matter only if they are chosen. */
  readonly invalid = new Map<string, { project?: string; why: string }>();
  /** The kinds of which all objects were read, so that one that is missing does not exist. */
  readonly complete = new Set<Kind>();
  type: 'files' | 'kubernetes' | 'openshift' = 'files';

  constructor(private readonly findings: Findings) {}

  /** `place` says where in the files it is. */
  add(kind: Kind, body: Record<string, unknown>, defaultProject: string, place?: string): void {
    const given = isJsonObject(body.metadata) ? body.metadata.namespace : undefined;
    const project = kind.namespaced ? (typeof given === 'string' && given) || defaultProject : undefined;
    try {
      this.keep(convert(kind, body, project), place);
    } catch (error) {
      if (!isStatusError(error)) throw error;
      const key = keyFor(storedKindFor(kind), identityOf(body).name, project);
      this.objects.delete(key);
      this.invalid.set(key, { project, why: place ? `${error.message} (${place})` : error.message });
    }
  }

  private keep(object: ApiObject, place: string | undefined): void {
    const key = keyOf(object);
    const earlier = this.objects.get(key);
    if (earlier && !isDeepStrictEqual(earlier, object))
      this.findings.add('note', key, `it is given more than once, and the last one is used (${place ?? ''})`);
    this.objects.add(object);
  }
}
