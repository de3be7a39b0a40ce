import { parse, YAMLError } from 'yaml';
import { z } from 'zod';
import { CommandError } from '../command-error.js';

const text = z.string().optional();
const list = <Entry extends z.ZodType>(entry: Entry) =>
  z
    .array(entry)
    .nullish()
    .transform((entries) => entries ?? []);

const cluster = z.looseObject({
  server: text,
  'certificate-authority': text,
  'certificate-authority-data': text,
  'insecure-skip-tls-verify': z.boolean().optional(),
  'tls-server-name': text,
});

const user = z.looseObject({
  token: text,
  tokenFile: text,
  'client-certificate': text,
  'client-certificate-data': text,
  'client-key': text,
  'client-key-data': text,
});

const context = z.looseObject({ cluster: text, user: text, namespace: text });

const kubeconfig = z.looseObject({
  clusters: list(z.looseObject({ name: z.string(), cluster })),
  users: list(z.looseObject({ name: z.string(), user: user.default({}) })),
  contexts: list(z.looseObject({ name: z.string(), context })),
  'current-context': text,
});

export type Kubeconfig = z.infer<typeof kubeconfig>;

/** Keeps unknown fields. Its error messages never quote the file, which holds secrets. */
export function parseKubeconfig(content: string, path: string): Kubeconfig {
  let document: unknown;
  try {
    document = parse(content, { logLevel: 'error' });
  } catch (error) {
    const position =
      error instanceof YAMLError ? `: ${error.code} at line ${error.linePos?.[0].line ?? 1}` : '';
    throw new CommandError(`${path} is not valid YAML${position}`);
  }
  const result = kubeconfig.safeParse(document ?? {});
  if (result.success) return result.data;
  const problems = result.error.issues.map((issue) => `${issue.path.join('.')} ${issue.message}`.trim());
  throw new CommandError(`${path} is not a kubeconfig: ${problems.join('; ')}`);
}

/** Replaces the entry of the same name, or appends it. */
export function upsert<Entry extends { name: string }>(entries: readonly Entry[], entry: Entry): Entry[] {
  const index = entries.findIndex(({ name }) => name === entry.name);
  return index < 0 ? [...entries, entry] : entries.with(index, entry);
}

/** A kubeconfig with one cluster, one user, and one context that joins them. */
export function singleContextKubeconfig(context: string, cluster: object, name: string, user: object) {
  return {
    apiVersion: 'v1',
    kind: 'Config',
    clusters: [{ name: 'postern', cluster }],
    users: [{ name, user }],
    contexts: [{ name: context, context: { cluster: 'postern', user: name } }],
    'current-context': context,
  };
}
