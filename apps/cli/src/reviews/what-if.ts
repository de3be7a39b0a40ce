import { type AccessChange, isTried, type TimedRule, typeMetaOf, WhatIfReview } from '@postern/api';
import { connect } from '../client/api-client.js';
import type { ClientOptions } from '../client/options.js';
import { formatTable } from '../terminal/table.js';
import { CommandError } from '../command-error.js';
import { readManifests } from '../manifests/read.js';
import { note, printJson, warn } from '../terminal/print.js';
import { formatTree, type Tree } from '../terminal/tree.js';
import { describeSpan, summaryOf } from './change-summary.js';
import type { ClusterOptions } from './cluster.js';
import { describeCluster, describeRule, describeSubject, qualified } from './format.js';
import { tryManifests } from './try-manifests.js';

interface WhatIfOptions extends ClientOptions, ClusterOptions {
  filename?: string[];
  delete?: string[];
  recursive?: boolean;
  serverSide?: boolean;
  fieldManager?: string;
  forceConflicts?: boolean;
  rules?: boolean;
}

/** Returns whether every manifest would be accepted. */
export async function whatIf(options: WhatIfOptions): Promise<boolean> {
  const { filename = [], delete: deleted = [], recursive } = options;
  if (filename.length + deleted.length === 0) throw new CommandError('give manifests with -f or --delete');
  const { fieldManager, forceConflicts: force } = options;
  if (!options.serverSide && (fieldManager ?? force))
    throw new CommandError('--field-manager and --force-conflicts need --server-side');
  const serverSide = options.serverSide ? { fieldManager, force } : undefined;
  const reading = { recursive, isWanted: isTried };
  const manifests = {
    apply: await readManifests(filename, reading),
    delete: await readManifests(deleted, reading),
  };
  const isShort = options.output !== 'json' && !options.rules;
  const status = await tryManifests(await connect(options), manifests, {
    project: options.namespace,
    serverSide,
    on: options.on,
    nameRoles: isShort || undefined,
  });
  const { objects, changes, truncated } = status;

  // Without the spec, which may hold Secrets.
  if (options.output === 'json') printJson({ ...typeMetaOf(WhatIfReview), status });
  else {
    const rows = objects.map((object) => [
      object.kind,
      qualified(object),
      object.outcome,
      object.message?.replace(/\s*\n\s*/g, ' ') ?? '',
    ]);
    const rights = isShort
      ? changes.flatMap(summaryOf).map(formatTree).join('\n')
      : changes.map(accessTree).map(formatTree).join('\n\n');
    const none = truncated ? '' : `Nobody would gain or lose a right${describeCluster(options.on)}.`;
    const table = formatTable(['KIND', 'NAME', 'WOULD BE', 'WHY'], rows);
    console.log([table, rights || none].filter(Boolean).join('\n\n'));
    if (isShort && rights) note('--rules lists every rule.');
    status.notes?.forEach(note);
  }
  for (const object of objects)
    for (const warning of object.warnings ?? []) warn(`${object.kind} ${qualified(object)}: ${warning}`);
  if (truncated) note('This answer is incomplete: there may be more changes than are listed.');
  return objects.every(({ outcome }) => outcome !== 'refused');
}

function placeOf({ namespace, cluster, managedNamespaces }: AccessChange): string {
  const wide = managedNamespaces ? 'in every namespace that Postern manages' : 'cluster-wide';
  return (namespace ? `in project "${namespace}"` : wide) + describeCluster(cluster);
}

export function accessTree(change: AccessChange): Tree {
  const { subject, gained, lost } = change;
  const line = (sign: string) => (rule: TimedRule) => ({
    label: `${sign} ${describeRule(rule)}${describeSpan(rule)}`,
  });
  const children = [...gained.map(line('+')), ...lost.map(line('-'))];
  return {
    label: `${describeSubject(subject)}, ${placeOf(change)}`,
    children: children.length > 0 ? children : [{ label: 'no change' }],
  };
}
