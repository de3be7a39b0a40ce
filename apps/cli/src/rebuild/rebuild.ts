import { rebuildProjection } from '@postern/event-store';
import { readSettings } from '@postern/settings';
import { withStoredData } from '../data-directory/database.js';
import type { ServiceName } from '../launcher/service-names.js';

export function rebuild(names: readonly ServiceName[]): Promise<void> {
  return withStoredData(readSettings(process.env), async (maintenance) => {
    for (const name of names) {
      const position = await rebuildProjection(maintenance, name);
      const outcome =
        position === undefined
          ? 'no projection; its next start makes one'
          : `rebuilt to position ${position}`;
      console.log(`${name}: ${outcome}`);
    }
  });
}
