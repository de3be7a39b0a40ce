import { homedir } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { type Candidate, candidatesFor, type ValuesOf } from './candidates.js';
import type { Shell } from './shells.js';
import type { Options } from './values.js';
import { escapeForBash, splitWords } from './words.js';

const DEADLINE_MS = 2_000;
const ASSIGNMENT = /^\w+=/;

/** The shell has not expanded the line yet. */
const withHome = (path: string | undefined) => path?.replace(/^(~|\$HOME)(?=\/)/, homedir);

/** It finds nothing if the server is slow, unreachable or refuses, since an error would garble the prompt. */
const valuesOf: ValuesOf = async (source, at, typed) => {
  const [{ VALUES }, { refreshSettled }] = await Promise.all([
    import('./values.js'),
    import('../credential/refresh.js'),
  ]);
  const { asGroup, ...given } = at.options as Omit<Options, 'asGroup'> & { asGroup?: string };
  const options = {
    ...given,
    asGroup: asGroup === undefined ? undefined : [asGroup],
    kubeconfig: withHome(given.kubeconfig),
    certificateAuthority: withHome(given.certificateAuthority),
  };
  const values = Promise.resolve(VALUES[source](options, typed)).catch(() => []);
  const found = await Promise.race([values, sleep(DEADLINE_MS, [], { ref: false })]);
  await refreshSettled();
  return found;
};

/** Bash replaces only what follows the last `:`, `=` or open quote, and does not quote the replacement. */
function forBash(line: string, replaced: string) {
  const { words, quote } = splitWords(line.slice(0, line.length - replaced.length));
  const kept = words.at(-1) ?? '';
  return ({ word }: Candidate) => escapeForBash(word.slice(kept.length), quote);
}

const forZsh = ({ word, description }: Candidate) =>
  word.replace(/[\\:]/g, '\\$&') + (description ? `:${description}` : '');

const forFish = ({ word, description }: Candidate) => (description ? `${word}\t${description}` : word);

/** The lines that the shell's script reads. */
export async function complete(
  program: Command,
  shell: Shell,
  line: string,
  replaced = '',
  values = valuesOf,
) {
  const { words } = splitWords(line);
  const start = words.findIndex((word) => !ASSIGNMENT.test(word)) + 1;
  const found = await candidatesFor(program, words.slice(start), values);
  if (found === 'files') return ['files'];
  const format = { bash: forBash(line, replaced), zsh: forZsh, fish: forFish }[shell];
  return ['words', ...found.map(format)];
}
