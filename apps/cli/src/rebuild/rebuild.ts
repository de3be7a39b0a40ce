import { pruneProjections, rebuildProjection } from '@postern/event-store';
import type { ServiceName } from '@postern/runtime';
import { readSettings } from '@postern/settings';
import { withDatabase } from '../data-directory/database.js';
import { storageOf } from '../launcher/services.js';

const NO_PROJECTION = 'no projection; its next start creates one';

export function rebuild(names: readonly ServiceName[]): Promise<void> {
  return withDatabase(readSettings(), async (maintenance) => {
    for (const name of names) {
      const service = { name, storage: await storageOf(name) };
      const position = await rebuildProjection(maintenance, service, (text) =>
        console.error(`${name}: ${text}`),
      );
      console.log(`${name}: ${position === undefined ? NO_PROJECTION : `rebuilt to position ${position}`}`);
    }
  });
}

export function prune(names: readonly ServiceName[]): Promise<void> {
  return withDatabase(readSettings(), async (maintenance) => {
    for (const name of names) {
      const dropped = await pruneProjections(maintenance, { name, storage: await storageOf(name) });
      console.log(
        `${name}: ${dropped ? `tables of other versions dropped: ${dropped.length}` : NO_PROJECTION}`,
      );
    }
  });
}
