import { BigIntType, EntitySchema } from '@mikro-orm/postgresql';

/** Raise it with any change below. Projections are never migrated: another layout is rebuilt from the log. */
export const LAYOUT_VERSION = 1;

export const ProjectedObject = new EntitySchema<{ stream: string; json: string }>({
  name: 'ProjectedObject',
  tableName: 'projection_objects',
  properties: {
    stream: { type: 'text', primary: true },
    json: { type: 'text' },
  },
});

/** One row: the last event that `projection_objects` reflects. */
export const Checkpoint = new EntitySchema<{ layout: string; position: number; eventId: string }>({
  name: 'Checkpoint',
  tableName: 'projection_checkpoint',
  properties: {
    layout: { type: 'text', primary: true },
    position: { type: new BigIntType('number') },
    eventId: { type: 'text' },
  },
});
