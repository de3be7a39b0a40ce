import { type AccessPath, WhoCanReview } from '@postern/api';
import { connect } from '../client/api-client.js';
import { parseTime } from '../client/duration.js';
import type { ClientOptions } from '../client/options.js';
import { printTable } from '../terminal/table.js';
import { note, printJson } from '../terminal/print.js';
import { actionOf, type ActionOptions, type ActionArguments } from './action.js';
import { type ClusterOptions, reviewOn } from './cluster.js';
import { qualified, shortTime } from './format.js';

export interface WhoCanOptions extends ClientOptions, ActionOptions, ClusterOptions {
  at?: string;
}

const HIDDEN = '<hidden>';

export async function whoCan(args: ActionArguments, options: WhoCanOptions): Promise<true> {
  const api = await connect(options);
  const at = options.at === undefined ? undefined : parseTime('--at', options.at);
  const review = await reviewOn(
    api,
    WhoCanReview,
    { ...actionOf(args, options, api.connection.namespace), at },
    options,
  );
  const { grants, onClusters = [], truncated, incomplete } = review.status;
  if (options.output === 'json') printJson(review);
  else {
    printGrants([...grants, ...onClusters]);
    review.status.notes?.forEach(note);
  }
  if (incomplete) note('This answer is incomplete: too many users and groups are bound to list them all.');
  else if (truncated)
    note('There are more bindings than these. status.users and status.groups in -o json name everyone.');
  return true;
}

/** The last column appears only if a binding names clusters. */
function printGrants(paths: readonly AccessPath[]): void {
  const headings = ['KIND', 'NAME', 'ROLE', 'BINDING', 'GRANTED BY', 'EXPIRES'];
  const places = paths.map(
    ({ binding, through }) => (through?.binding.clusters ?? binding.clusters)?.join(',') ?? '',
  );
  if (places.some(Boolean)) headings.push('ROLE ONLY ON');
  printTable(
    headings,
    paths.map((path, index) => [...rowOf(path), places[index] ?? '']),
  );
}

function rowOf({ subject, role, binding, through }: AccessPath): string[] {
  // For a role holders' group, show the member and the binding that makes them one.
  const [holder, membership] = [through?.subject ?? subject, through?.binding ?? binding];
  const expiries = [binding.expiresAt, through?.binding.expiresAt].flatMap((time) =>
    time ? shortTime(time) : [],
  );
  return [
    holder?.kind ?? '',
    holder ? qualified(holder) : HIDDEN,
    role?.name ?? HIDDEN,
    `${membership.kind}/${membership.name ?? HIDDEN}`,
    membership.subjectAddedBy ?? membership.createdBy ?? '',
    expiries.sort()[0] ?? '',
  ];
}
