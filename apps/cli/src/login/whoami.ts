import { SCOPES_KEY, SelfSubjectReview, User } from '@postern/api';
import { ApiClient, ignoring } from '../client/api-client.js';
import { resolveConnection } from '../client/connection.js';
import type { ClientOptions, OutputOptions } from '../client/options.js';
import { formatTable } from '../client/table.js';
import { CommandError } from '../command-error.js';
import { printJson, say } from '../terminal/print.js';

export interface WhoamiOptions extends ClientOptions, OutputOptions {
  showToken?: boolean;
  showServer?: boolean;
}

interface Caller {
  username: string;
  uid?: string;
  groups: string[];
  scopes?: string[];
}

export async function callerOf(api: ApiClient): Promise<Caller> {
  const review = await api.ask(SelfSubjectReview).catch(ignoring(403));
  if (review) {
    const { username = '', uid, groups = [], extra } = review.status.userInfo ?? {};
    return { username, uid, groups, scopes: extra?.[SCOPES_KEY] };
  }
  // A scope may allow this and not the review.
  const { metadata, groups } = await api.get(User, '~');
  return { username: metadata.name, uid: metadata.uid, groups: groups ?? [] };
}

export async function whoami(options: WhoamiOptions): Promise<void> {
  const connection = await resolveConnection(options);
  const { server, token, tls } = connection;
  if (options.showServer) {
    say(server);
    return;
  }
  if (options.showToken && token) {
    say(token);
    return;
  }
  const api = await ApiClient.open(connection);
  if (!token && !tls.cert) throw new CommandError('you are not logged in: run postern login');
  if (options.showToken) throw new CommandError('this context uses a certificate, and has no token');
  const caller = await callerOf(api);
  if (options.output === 'json') {
    printJson(caller);
    return;
  }
  if (options.output !== 'wide') {
    say(caller.username);
    return;
  }
  const { username, groups, scopes = [] } = caller;
  console.log(formatTable(['NAME', 'GROUPS', 'SCOPES'], [[username, groups.join(', '), scopes.join(', ')]]));
}
