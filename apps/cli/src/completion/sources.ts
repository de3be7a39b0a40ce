import { type Argument, type Command, Option } from 'commander';
import { fullName } from '../help/postern-command.js';

/** What kind of value a flag or an argument takes. */
export const SOURCES = [
  ...['file', 'duration', 'time', 'verb', 'resource', 'context', 'audit-type'],
  ...['project', 'role', 'user', 'group', 'serviceaccount', 'cluster'],
  ...['request', 'session', 'subscriber', 'provider'],
] as const;
export type Source = (typeof SOURCES)[number];

const SYNONYMS: Partial<Record<string, Source>> = {
  path: 'file',
  directory: 'file',
  'serial-or-file': 'file',
  out: 'file',
  type: 'audit-type',
  'from-context': 'context',
};

/** What `<name>` is in these commands. In the others it is a new name, or one that cannot be listed. */
const NAMES: [RegExp, Source][] = [
  [/^postern project$/, 'project'],
  [/^postern cluster (?!add)/, 'cluster'],
  [/^postern sessions revoke$/, 'session'],
  [/^postern subscriber delete$/, 'subscriber'],
  [/^postern idp test$/, 'provider'],
  [/^postern user (passwd|remove)$/, 'user'],
];

const named = (word = '') => SOURCES.find((source) => source === word) ?? SYNONYMS[word];

/** It goes by the placeholder, as in `--as <user>`, and then by the flag's name, as in `--user <name>`. */
export function sourceOf(command: Command, target: Argument | Option): Source | undefined {
  if (target instanceof Option) return named(/<(.*)>/.exec(target.flags)?.[1]) ?? named(target.name());
  if (target.name() !== 'name') return named(target.name());
  return NAMES.find(([pattern]) => pattern.test(fullName(command)))?.[1];
}
