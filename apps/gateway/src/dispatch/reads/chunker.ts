import { Injectable } from '@nestjs/common';
import type { ApiObject } from '@postern/api';
import { runsOf, sizeOf, type Located } from '@postern/event-store';
import { timeSlices } from '@postern/flow-control';
import type { Call } from '../../request/call.js';
import { ShareLimiter } from '../../request/share-limiter.js';
import type { Selection } from './selection.js';

const MiB = 1024 * 1024;
/** A chunk ends with the object that reaches this size. */
const CHUNK_BYTES = 64 * 1024;
/** So many bytes are fetched from the log at a time. */
const LOADED_BYTES = 128 * 1024;
/** What to expect of secret fields whose size was not recorded: of one object, and of one reply from their owner. */
const UNRECORDED_BYTES = 1.5 * MiB;
const REPLY_BYTES = 4 * MiB;

const UNREAD_BYTES = {
  name: 'unread answers',
  running: 16 * MiB,
  waiting: Infinity,
  sharesPerGroup: 4,
  maxWaitMs: 90_000,
};

interface Chunk {
  /** The index of its first object. */
  from: number;
  /** `null` stands for an object that was deleted before its secret fields were fetched. */
  objects: (ApiObject | null)[];
}

export interface SecretFields {
  isNeeded(stored: ApiObject, index: number): boolean;
  /** Returns at least the first of them, with its current secret fields. */
  fetch(stored: ApiObject[]): Promise<(ApiObject | null)[]>;
}

/** Yields many objects a few at a time, so that sending them takes little of the thread and of memory. */
@Injectable()
export class Chunker {
  /** Bytes that have been fetched from the log, and bytes that are being sent. */
  private readonly loaded = new ShareLimiter(UNREAD_BYTES);
  private readonly unsent = new ShareLimiter(UNREAD_BYTES);

  /** The objects that the references point at. Each run counts against the caller until the next is requested. */
  async *load(
    { share }: Call,
    { stored, snapshot }: Pick<Selection, 'stored' | 'snapshot'>,
    references: AsyncIterable<Located[]> | Located[][],
  ): AsyncGenerator<ApiObject[]> {
    for await (const some of references) {
      for (const run of runsOf(some, LOADED_BYTES)) {
        const weight = run.reduce((sum, { bytes }) => sum + bytes, 0);
        const release = weight > 2 * LOADED_BYTES ? await this.loaded.acquire(share, { weight }) : undefined;
        try {
          if (timeSlices.isOver()) await timeSlices.next(share);
          yield (await snapshot.bodies(stored, run)).filter((object) => object !== undefined);
        } finally {
          release?.();
        }
      }
    }
  }

  /** Each chunk comes in one of the caller's time slices, and counts against them until the next is requested. */
  async *split(
    { share }: Call,
    objects: readonly ApiObject[],
    secrets?: SecretFields,
  ): AsyncGenerator<Chunk> {
    for (let from = 0; from < objects.length;) {
      const { stored, bytes } = chunkAt(objects, from);
      const isSealed = stored.map((object, at) => !!object.sealed && !!secrets?.isNeeded(object, from + at));
      const sealed = stored.filter((_, at) => isSealed[at]);
      const unrecorded = sealed.filter((object) => object.sealed?.bytes === undefined).length;
      const weight = bytes + Math.min(unrecorded * UNRECORDED_BYTES, REPLY_BYTES);
      const release = weight > 2 * CHUNK_BYTES ? await this.unsent.acquire(share, { weight }) : undefined;
      try {
        const chunk =
          secrets && sealed.length > 0 ? merged(stored, isSealed, await secrets.fetch(sealed)) : stored;
        if (timeSlices.isOver()) await timeSlices.next(share);
        yield { from, objects: chunk };
        from += chunk.length;
      } finally {
        release?.();
      }
    }
  }
}

function chunkAt(objects: readonly ApiObject[], from: number) {
  const stored: ApiObject[] = [];
  let bytes = 0;
  while (bytes < CHUNK_BYTES) {
    const object = objects[from + stored.length];
    if (!object) break;
    stored.push(object);
    bytes += sizeOf(object) + (object.sealed?.bytes ?? 0);
  }
  return { stored, bytes };
}

/** The chunk ends before the first object that did not fit into the owner's reply. */
function merged(stored: ApiObject[], isSealed: boolean[], fetched: (ApiObject | null)[]) {
  const chunk: (ApiObject | null)[] = [];
  for (const [at, object] of stored.entries()) {
    const whole = isSealed[at] ? fetched.shift() : object;
    if (whole === undefined) break;
    chunk.push(whole);
  }
  return chunk;
}
