// Runs ESLint. A warning fails too.
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { executorOf } from './executor.mjs';

export const { single, batch } = executorOf((folders, { fix }) => {
  // Under ESLint's API, the module boundary rule would read the project graph again for each file.
  const args = ['node_modules/eslint/bin/eslint.js', '--format=json', ...(fix ? ['--fix'] : []), ...folders];
  const { stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8', maxBuffer: Infinity });
  if (!stdout.startsWith('[')) return folders.map(() => `ESLint failed:\n${stdout}${stderr}`);
  const problems = JSON.parse(stdout).flatMap(({ filePath, messages }) =>
    messages.map(
      ({ line, column, message, ruleId }) => `${filePath}:${line}:${column} ${message} (${ruleId})\n`,
    ),
  );
  return folders.map((folder) => problems.filter((text) => text.startsWith(`${resolve(folder)}/`)).join(''));
});
