import { KINDS, type Kind } from '@postern/api';

/** Every type of event, with the kind of object that it carries. */
export const EVENT_TYPES: ReadonlyMap<string, Kind> = new Map(
  KINDS.flatMap((kind) => {
    if (kind.storage.type !== 'log') return [];
    const { created, updated, deleted, others = [] } = kind.storage.events;
    return [created, updated, deleted, ...others].map((type) => [type, kind] as const);
  }),
);
