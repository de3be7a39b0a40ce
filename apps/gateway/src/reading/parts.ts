import { Injectable } from '@nestjs/common';
import type { ApiObject } from '@postern/api';
import { runsOf, sizeOf, type Located } from '@postern/event-store';
import { timeSlices } from '@postern/runtime';
import type { Call } from '../requests/call.js';
import { ShareLimiter } from '../shares/share-limiter.js';
import type { Selection } from './selection.js';

const MiB = 1024 * 1024;
/** A part ends with the object that reaches this size. */
const PART_BYTES = 64 * 1024;
/** So many bytes are fetched from the log at a time. */
const LOADED_BYTES = 128 * 1024;
/** What to expect of secret fields whose size was not recorded: of one object, and of one answer from their owner. */
const UNRECORDED_BYTES = 1.5 * MiB;
const REVEALED_BYTES = 4 * MiB;

const UNREAD_BYTES = {
  name: 'unread answers',
  running: 16 * MiB,
  waiting: Infinity,
  sharesPerGroup: 4,
  maxWaitMs: 90_000,
};

export interface Part {
  /** The index of its first object. */
  from: number;
  /** `null` stands for an object that has gone before its secret fields were fetched. */
  objects: (ApiObject | null)[];
}

export interface Secrets {
  isNeeded(stored: ApiObject, index: number): boolean;
  /** At least the first of them, as they are now. */
  reveal(stored: ApiObject[]): Promise<(ApiObject | null)[]>;
}

/** Hands out many objects a few at a time, so that sending them takes little of the thread and of memory. */
@Injectable()
export class Parts {
  /** Bytes that have been fetched from the log, and bytes that are being sent. */
  private readonly loaded = new ShareLimiter(UNREAD_BYTES);
  private readonly unsent = new ShareLimiter(UNREAD_BYTES);

  /** The objects that the references point at. Each run counts against the caller until the next is asked for. */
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

  /** Each part comes in a slice of the caller's time, and counts against them until the next is asked for. */
  async *of({ share }: Call, objects: readonly ApiObject[], secrets?: Secrets): AsyncGenerator<Part> {
    for (let from = 0; from < objects.length;) {
      const { stored, bytes } = partAt(objects, from);
      const isSealed = stored.map((object, at) => !!object.sealed && !!secrets?.isNeeded(object, from + at));
      const sealed = stored.filter((_, at) => isSealed[at]);
      const unrecorded = sealed.filter((object) => object.sealed?.bytes === undefined).length;
      const weight = bytes + Math.min(unrecorded * UNRECORDED_BYTES, REVEALED_BYTES);
      const release = weight > 2 * PART_BYTES ? await this.unsent.acquire(share, { weight }) : undefined;
      try {
        const part =
          secrets && sealed.length > 0 ? merged(stored, isSealed, await secrets.reveal(sealed)) : stored;
        if (timeSlices.isOver()) await timeSlices.next(share);
        yield { from, objects: part };
        from += part.length;
      } finally {
        release?.();
      }
    }
  }
}

function partAt(objects: readonly ApiObject[], from: number) {
  const stored: ApiObject[] = [];
  let bytes = 0;
  for (let object; bytes < PART_BYTES && (object = objects[from + stored.length]);) {
    stored.push(object);
    bytes += sizeOf(object) + (object.sealed?.bytes ?? 0);
  }
  return { stored, bytes };
}

/** It ends before the first object that the owner had no room for. */
function merged(stored: ApiObject[], isSealed: boolean[], revealed: (ApiObject | null)[]) {
  const part: (ApiObject | null)[] = [];
  for (const [at, object] of stored.entries()) {
    const whole = isSealed[at] ? revealed.shift() : object;
    if (whole === undefined) break;
    part.push(whole);
  }
  return part;
}
