import { type PolicyRule, SelfSubjectAccessReview, SelfSubjectRulesReview } from '@postern/api';
import { type ApiClient, connect } from '../client/api-client.js';
import type { ClientOptions } from '../client/options.js';
import { printTable } from '../terminal/table.js';
import { CommandError } from '../command-error.js';
import { printJson, print, warn } from '../terminal/print.js';
import { actionOf, type ActionOptions, type ActionArguments } from './action.js';
import { type ClusterOptions, selfReviewOn } from './cluster.js';
import { resourcesOf } from './format.js';

export interface CanIOptions extends ClientOptions, ActionOptions, ClusterOptions {
  list?: boolean;
  quiet?: boolean;
}

export async function canI(args: ActionArguments, options: CanIOptions): Promise<boolean> {
  if (options.list ? args.verb : !args.resource)
    throw new CommandError('give a verb and a resource, or --list');
  const api = await connect(options);
  if (options.list) return listRules(api, options);

  const review = await selfReviewOn(
    api,
    SelfSubjectAccessReview,
    actionOf(args, options, api.connection.namespace),
    options,
  );
  const { allowed = false, reason } = review.status;
  if (options.quiet) return allowed;
  if (options.output === 'json') printJson(review);
  else print(allowed ? 'yes' : `no${reason ? ` - ${reason}` : ''}`);
  return allowed;
}

async function listRules(api: ApiClient, options: CanIOptions): Promise<true> {
  const review = await selfReviewOn(
    api,
    SelfSubjectRulesReview,
    { namespace: api.connection.namespace },
    options,
  );
  const { resourceRules, nonResourceRules, evaluationError } = review.status;
  if (evaluationError) warn(evaluationError);
  if (options.output === 'json') printJson(review);
  else printTable(['RESOURCE', 'NAMES', 'VERBS'], ruleRows([...resourceRules, ...nonResourceRules]));
  return true;
}

/** One row for each resource or path, with the verbs of all the rules that name it. */
export function ruleRows(rules: readonly PolicyRule[]): string[][] {
  const rows = new Map<string, { cells: string[]; verbs: Set<string> }>();
  for (const rule of rules) {
    for (const target of [...resourcesOf(rule), ...(rule.nonResourceURLs ?? [])]) {
      const cells = [target, rule.resourceNames?.join(', ') ?? ''];
      const key = cells.join(' ');
      rows.set(key, { cells, verbs: new Set([...(rows.get(key)?.verbs ?? []), ...rule.verbs]) });
    }
  }
  return [...rows]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, { cells, verbs }]) => [...cells, [...verbs].sort().join(', ')]);
}
