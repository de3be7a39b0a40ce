import { Offboarding, type OffboardingStep, quote } from '@postern/api';
import { EARLIER_ACCESS, isUndone, OffboardingResult } from '@postern/api/offboarding-result';
import { connect } from '../client/api-client.js';
import type { ClientOptions } from '../client/options.js';
import { CommandError } from '../command-error.js';
import { note, print, printJson, warn } from '../terminal/print.js';
import { refuseMisspeltUser } from './similar-user.js';

interface OffboardOptions extends ClientOptions {
  yes?: boolean;
  force?: boolean;
  keepAccountTokens?: boolean;
  reason?: string;
}

const STATE_WIDTH = 'Planned'.length;

function printStep({ state, description, message }: OffboardingStep): void {
  print(`${state.padEnd(STATE_WIDTH)}  ${description}`);
  if (message) print(`${' '.repeat(STATE_WIDTH)}    ${message}`);
}

export async function offboard(user: string, options: OffboardOptions): Promise<void> {
  const { yes: confirm = false, keepAccountTokens, reason } = options;
  const isText = options.output !== 'json';
  const api = await connect(options);
  if (!options.force) await refuseMisspeltUser(api, user);
  const result = new OffboardingResult();
  let next: string | undefined;
  do {
    const spec = { user, confirm, keepAccountTokens, reason, continue: next };
    const { status } = await api.review(Offboarding, spec).catch((error: unknown) => {
      if (!(error instanceof CommandError) || !next) throw error;
      throw new CommandError(`${error.message}; this stopped before the end, so run the command again`);
    });
    const added = result.add(status);
    if (isText) added.forEach(printStep);
    next = status.continue;
  } while (next);

  const { steps, hidden, followUps, notes, isComplete } = result;
  if (!isText) printJson({ user, preview: !confirm, complete: isComplete, steps, hidden, followUps, notes });
  else if (followUps.length > 0) {
    print('');
    print('Left for you to deal with:');
    for (const { message } of followUps) print(`- ${message}`);
  }
  note(EARLIER_ACCESS);
  notes.forEach(warn);
  if (!isComplete) throw new CommandError(describeRest(user, result, confirm));
  if (!isText) return;
  print('');
  if (confirm) print(`Offboarded user ${quote(user)}.`);
  else if (steps.some(({ state }) => state === 'Planned'))
    print('Nothing was changed. Add --yes to do this.');
  else print(`User ${quote(user)} is already offboarded.`);
}

function describeRest(user: string, { steps, hidden }: OffboardingResult, confirm: boolean): string {
  const undone = steps.filter(isUndone);
  const problems = [
    ...(undone.length > 0 ? [`${undone.length} of ${steps.length} steps cannot be done`] : []),
    ...(hidden.length > 0 ? [`objects that you may not read name them (${hidden.join(', ')})`] : []),
  ].join(', and ');
  const needsRights = hidden.length > 0 || undone.some(({ state }) => state === 'Refused');
  const advice = needsRights ? 'a cluster-admin can do the rest' : 'run the command again';
  const outcome = confirm ? `user ${quote(user)} is disabled, but` : 'nothing was changed, and';
  return `${outcome} ${problems}; ${advice}`;
}
