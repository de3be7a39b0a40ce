import { AccessRequest, AccessRequestDecision, quote, type RequestAction, typeMetaOf } from '@postern/api';
import { connect } from '../client/api-client.js';
import { parseDuration } from '../client/duration.js';
import type { ClientOptions } from '../client/options.js';
import { print, printJson } from '../terminal/print.js';
import { describeRequested } from './format.js';
import { visibleRequest } from './visible.js';

interface DecisionOptions extends ClientOptions {
  comment?: string;
  for?: string;
}

const decide = (action: RequestAction) => async (name: string, options: DecisionOptions) => {
  const durationSeconds = options.for === undefined ? undefined : parseDuration('--for', options.for);
  const api = await connect(options);
  const { uid, spec, status } = await visibleRequest(api, name);
  const decision = (await api.send('POST', `${api.pathOf(AccessRequest, name)}/decision`, {
    ...typeMetaOf(AccessRequestDecision),
    spec: { action, uid, comment: options.comment, durationSeconds },
  })) as Required<AccessRequestDecision>;

  const { state, binding } = decision.status;
  const [what, who] = [describeRequested(spec), `user ${quote(status.requester.name)}`];
  if (options.output === 'json') printJson(decision);
  else if (binding)
    print(`Approved: ${who} has ${what} until ${binding.expiresAt} (binding ${binding.name}).`);
  else print(`${state}: the request of ${who} for ${what}.`);
};

export const approve = decide('Approve');
export const deny = decide('Deny');
export const withdraw = decide('Withdraw');
