import type { IdentityProvider } from '@postern/api';
import { parseLines } from '../widgets/text-lists.js';
import type { Field } from './provider-fields.js';

/** By path, the text of each field that was touched. The others keep their exact values. */
export type Edits = Readonly<Record<string, string | undefined>>;

/** A Secret or a ConfigMap that a draft names, and that is not stored yet. */
export interface NewObject {
  kind: 'secret' | 'ca';
  name: string;
  key: string;
  value: string;
}

export interface Draft {
  provider: IdentityProvider;
  objects: NewObject[];
}

type Tree = Record<string, unknown>;

const valueAt = (tree: unknown, path: string) =>
  path.split('.').reduce((parent, key) => (parent as Tree | undefined)?.[key], tree);

/** An object that loses its last field goes too, since `groups: {}` is not the same as no `groups`. */
function withValue(tree: Tree | undefined, [key = '', ...rest]: string[], value: unknown): Tree | undefined {
  const inner = rest.length > 0 ? withValue(tree?.[key] as Tree | undefined, rest, value) : value;
  const entries = Object.entries({ ...tree, [key]: inner }).filter(([, each]) => each !== undefined);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** The name of the Secret or ConfigMap that the field refers to. */
export const referenceIn = (provider: IdentityProvider, { path }: Field) =>
  (valueAt(provider, `${path}.name`) as string | undefined) || undefined;

/** What the form shows of a setting. It never shows a Secret or a ConfigMap. */
export function textOf(provider: IdentityProvider, { kind, path }: Field): string {
  const value = valueAt(provider, path);
  if (!value) return '';
  switch (kind) {
    case 'text':
    case 'choice':
      return value as string;
    case 'flag':
      return 'on';
    case 'words':
      return (value as string[]).join(', ');
    case 'lines':
      return (value as string[]).join('\n');
    case 'pairs':
      return Object.entries(value as Record<string, string>)
        .map((pair) => pair.join('='))
        .join('\n');
    case 'claims':
      return (value as { name: string; values: string[] }[])
        .map(({ name, values }) => `${name}=${values.join(', ')}`)
        .join('\n');
    case 'secret':
    case 'ca':
      return '';
  }
}

function pairsIn(text: string, label: string): [string, string][] {
  return parseLines(text).map((line) => {
    const [, name, value] = /^([^=]+)=(.+)$/.exec(line) ?? [];
    if (!name || !value) throw new Error(`${label}: "${line}" is not of the form name=value.`);
    return [name.trim(), value.trim()];
  });
}

function parse({ kind, label }: Field, text: string): unknown {
  switch (kind) {
    case 'flag':
      return true;
    case 'words':
      return parseLines(text.replace(/[\s,]+/g, '\n'));
    case 'lines':
      return parseLines(text);
    case 'pairs':
      return Object.fromEntries(pairsIn(text, label));
    case 'claims':
      return pairsIn(text, label).map(([name, values]) => ({
        name,
        values: parseLines(values.replaceAll(',', '\n')),
      }));
    default:
      return text.trim();
  }
}

/**
 * The provider with the edits. Each new secret or CA goes into a new object, whose name ends in `suffix`. So the
 * provider that is in use changes only when the OAuth object does, and no other provider loses a shared Secret.
 */
export function draftOf(
  original: IdentityProvider,
  fields: readonly Field[],
  edits: Edits,
  suffix: string,
): Draft {
  const objects: NewObject[] = [];
  let provider: Tree | undefined = original;
  for (const field of fields) {
    const text = edits[field.path];
    if (text === undefined) continue;
    let value: unknown;
    if (text.trim() === '') value = undefined;
    else if (field.kind === 'secret' || field.kind === 'ca') {
      const name = `${field.path.toLowerCase().replace('.', '-')}-${suffix}`;
      objects.push({
        kind: field.kind,
        name,
        key: field.kind === 'secret' ? field.key : 'ca.crt',
        value: text,
      });
      value = { name };
    } else value = parse(field, text);
    provider = withValue(provider, field.path.split('.'), value);
  }
  return { provider: provider as IdentityProvider, objects };
}
