#!/usr/bin/env node
import manifest from '../../../package.json' with { type: 'json' };
import { createProgram } from './program.js';
import { reportError } from './report-error.js';

try {
  await createProgram().description(manifest.description).version(manifest.version).parseAsync();
} catch (error) {
  await reportError(error);
  process.exit(1);
}
