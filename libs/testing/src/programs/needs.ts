import { delimiter } from 'node:path';
import { findProgram } from '@postern/embedded-servers';
import { describe, it } from '../jest-globals.js';

const SEARCH_PATH = [process.env.PATH, '/usr/sbin', '/usr/local/sbin'].join(delimiter);
// Docker needs a daemon, which not every CI machine can run.
const OPTIONAL_IN_CI = ['docker'];

/** A variable such as OC_BIN or KUBECTL_BIN comes before PATH. */
function locate(name: string): string | undefined {
  const variable = `${name.toUpperCase().replaceAll('-', '_')}_BIN`;
  return findProgram(process.env[variable] || name, SEARCH_PATH);
}

export function programPath(name: string): string {
  const path = locate(name);
  if (!path) throw new Error(`${name} is not installed`);
  return path;
}

/** `describe` and `it` for tests that run these programs. Without one they skip, and in CI they fail. */
export function needs(...programs: string[]) {
  return skipIfMissing(programs.filter((name) => !locate(name)));
}

/** The same, for a test that has looked for its programs itself. */
export function skipIfMissing(missing: readonly string[]) {
  if (missing.length === 0) return { describe, it };
  const required = missing.filter((name) => !OPTIONAL_IN_CI.includes(name));
  if (process.env.CI === 'true' && required.length > 0) throw new Error(`CI lacks ${required.join(', ')}`);
  process.stderr.write(`Skipping the tests that need ${missing.join(', ')}\n`);
  return { describe: describe.skip, it: Object.assign(it.skip.bind(it), { each: it.skip.each }) };
}
