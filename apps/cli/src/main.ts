#!/usr/bin/env node
import { createProgram } from './program.js';
import { reportError } from './report-error.js';

try {
  await createProgram().parseAsync();
} catch (error) {
  await reportError(error);
  process.exit(1);
}
