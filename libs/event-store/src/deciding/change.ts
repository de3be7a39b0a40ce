import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { timestamp, type ApiObject, type Kind } from '@postern/api';
import type { Origin } from '@postern/contracts';
import type { Append, NewEvent, SetRead } from '../log/append.js';
import { streamName, streamOf, type Cursor } from '../log/cursor.js';
import type { SealedRow, SealedValues } from '../sealed/sealed-values.js';
import {
  sealedPathsOf,
  secretFieldsOf,
  withoutSecretFields,
  withSecretFields,
} from '../sealed/secret-fields.js';
import type { SecretFields } from '../sealed/secret-fields.js';
import type { Index } from '../view/object-index.js';
import type { ObjectReader, View } from '../view/view.js';
import { requireActiveProject, requireStorable } from './storable.js';

/** The secret fields that a decision asked for are gone: its view is behind, or they are lost. */
export class SealedValueMissing extends Error {}

interface Write extends NewEvent {
  sealedRow?: SealedRow;
  /** The sealed row that the object had before the decision. */
  formerSealedId?: string;
}

/**
 * What one decision reads and writes. Reads see its own writes, and are remembered:
 * its append fails, and the decision is made again, if any of them would now give something else.
 */
export class Change implements ObjectReader {
  readonly now = Date.now();
  private readonly decidedAt: Cursor;
  private readonly streams = new Set<string>();
  private readonly sets: SetRead[] = [];
  private readonly writes = new Map<string, Write>();
  private readonly revealed = new Map<string, SecretFields>();

  constructor(
    private readonly owner: string,
    private readonly view: View,
    private readonly sealedValues: Pick<SealedValues, 'seal' | 'open'>,
  ) {
    this.decidedAt = view.cursor;
  }

  get<T extends ApiObject>(kind: Kind<T>, name: string, namespace?: string): T | undefined {
    const stream = streamName(kind.kind, name, namespace);
    this.streams.add(stream);
    const write = this.writes.get(stream);
    if (!write) return this.view.get(kind, name, namespace);
    return write.change === 'deleted' ? undefined : (write.object as T);
  }

  list<T extends ApiObject>(kind: Kind<T>, namespace?: string): T[] {
    const includes = ({ metadata }: T) => namespace === undefined || metadata.namespace === namespace;
    return this.readSet(kind, includes, this.view.list(kind, namespace));
  }

  find<T extends ApiObject>(index: Index<T>, key: string): T[] {
    return this.readSet(index.kind, (object) => index.keys(object).includes(key), this.view.find(index, key));
  }

  /** The object with its secret fields. Putting it back with those unchanged leaves them as they are. */
  async reveal<T extends ApiObject>(kind: Kind<T>, name: string, namespace?: string): Promise<T | undefined> {
    const stored = this.get(kind, name, namespace);
    if (!stored?.sealed) return stored;
    const fields = this.revealed.get(stored.sealed.id) ?? (await this.sealedValues.open(stored.sealed.id));
    if (!fields) throw new SealedValueMissing(`the sealed values of ${streamOf(stored)} are missing`);
    this.revealed.set(stored.sealed.id, fields);
    return withSecretFields(stored, fields);
  }

  /**
   * Creates or replaces an object, and returns its stored form. Putting what is already there appends nothing.
   * An object in stored form keeps its secret fields; any other brings all of its own.
   */
  put<T extends ApiObject>(kind: Kind<T>, given: T, type?: string): T {
    const types = this.eventTypesOf(kind, type);
    const { name, namespace } = given.metadata;
    const current = this.get(kind, name, namespace);
    if (!current && kind.namespaced) requireActiveProject(this, kind, given.metadata);

    const json = JSON.stringify({ ...given, metadata: this.stamped(given, current) });
    requireStorable(kind, given, json);
    const { object, sealedRow } = this.sealed(kind, JSON.parse(json) as T, current);
    if (current && isDeepStrictEqual(object, current)) return current;

    const stream = streamOf(object);
    const before = this.view.get(kind, name, namespace);
    const earlier = this.writes.get(stream);
    if (earlier?.change === 'deleted')
      throw new Error(`${stream} cannot be deleted and made again in one append`);
    const change = before ? 'updated' : 'created';
    const keptRow = earlier?.sealedRow?.id === object.sealed?.id ? earlier?.sealedRow : undefined;
    this.writes.set(stream, {
      type: type ?? earlier?.type ?? types[change],
      change,
      object,
      sealedRow: sealedRow ?? keptRow,
      formerSealedId: before?.sealed?.id,
    });
    return object;
  }

  /** Deleting what is not there appends nothing. */
  delete(kind: Kind, { metadata: { name, namespace } }: Pick<ApiObject, 'metadata'>, type?: string): void {
    const types = this.eventTypesOf(kind, type);
    const stream = streamName(kind.kind, name, namespace);
    if (!this.get(kind, name, namespace)) return;
    const object = this.view.get(kind, name, namespace);
    if (!object) this.writes.delete(stream);
    else
      this.writes.set(stream, {
        type: type ?? types.deleted,
        change: 'deleted',
        object,
        formerSealedId: object.sealed?.id,
      });
  }

  toAppend(origin: Origin): Append {
    const events = [...this.writes.values()];
    const keptIds = new Set(
      events.map(({ change, object }) => (change === 'deleted' ? undefined : object.sealed?.id)),
    );
    return {
      origin,
      events,
      decidedAt: this.decidedAt,
      streams: this.streams,
      sets: this.sets,
      sealedRows: events.flatMap(({ sealedRow }) => sealedRow ?? []),
      erasedIds: events
        .flatMap(({ formerSealedId }) => formerSealedId ?? [])
        .filter((id) => !keptIds.has(id)),
    };
  }

  private readSet<T extends ApiObject>(kind: Kind<T>, includes: (object: T) => boolean, members: T[]): T[] {
    this.sets.push({ kind: kind.kind, includes });
    for (const member of members) this.streams.add(streamOf(member));
    const written = [...this.writes.values()]
      .filter(({ change, object }) => change !== 'deleted' && object.kind === kind.kind)
      .map(({ object }) => object as T);
    return [...members.filter((member) => !this.writes.has(streamOf(member))), ...written.filter(includes)];
  }

  private eventTypesOf({ kind, owner, storage }: Kind, type: string | undefined) {
    if (owner !== this.owner || storage.type !== 'log') throw new Error(`${this.owner} does not own ${kind}`);
    if (type !== undefined && !Object.values(storage.events).flat().includes(type)) {
      throw new Error(`${kind} declares no event "${type}"`);
    }
    return storage.events;
  }

  /** A new object may bring its uid, where another object of the append must name it. */
  private stamped({ metadata }: ApiObject, current: ApiObject | undefined): ApiObject['metadata'] {
    return {
      ...metadata,
      uid: current?.metadata.uid ?? metadata.uid ?? randomUUID(),
      creationTimestamp: current?.metadata.creationTimestamp ?? timestamp(this.now),
      resourceVersion: current?.metadata.resourceVersion,
    };
  }

  private sealed<T extends ApiObject>(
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
    return { object: { ...open, sealed: { ...described, id: sealedRow.id } }, sealedRow };
  }
}
