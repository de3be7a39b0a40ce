import type { ApiObject } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';

/** A position in the log. The id distinguishes this log from one that a restore or a failover has replaced. */
export interface Cursor {
  position: number;
  id: string;
}

export const START: Cursor = { position: 0, id: '' };

export const cursorOf = ({ id, data }: PosternEvent): Cursor => ({ position: data.position, id });

export const sameCursor = (a: Cursor, b: Cursor) => a.position === b.position && a.id === b.id;

/** The log has another event, or none, at a reader's cursor. The reader must rebuild its state. */
export class LogDiverged extends Error {
  constructor(cursor: Cursor) {
    super(`the log no longer has event ${cursor.id} at position ${cursor.position}`);
  }
}

export const streamName = (kind: string, name: string, namespace = '') => `${kind}/${namespace}/${name}`;

export const streamOf = ({ kind, metadata }: ApiObject) =>
  streamName(kind, metadata.name, metadata.namespace);
