// Writes a backup of the current format into fixtures/: npm run build && npx tsx test/running/make-backup-fixture.ts
// Run it once for each new format. A fixture that has been released never changes.
import { existsSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { postern, startStack } from '@postern/testing';
import { makeSampleState } from './sample-state.js';

const stack = await startStack({ embedded: true });
try {
  const format = Number(await readFile(join(stack.settings.dataDir, 'format-version'), 'utf8'));
  const fixture = join(import.meta.dirname, 'fixtures', `format-${format}`);
  if (existsSync(`${fixture}.backup`)) throw new Error(`${fixture}.backup exists`);
  const credentials = await makeSampleState(stack);
  const { code, stderr } = await postern(['backup', `${fixture}.backup`], { env: stack.process.env });
  if (code !== 0) throw new Error(stderr);
  await writeFile(`${fixture}.json`, `${JSON.stringify(credentials, null, 2)}\n`);
} finally {
  await stack.close();
}
