import { Cluster } from '@postern/api';
import { connect } from '../client/api-client.js';
import type { ClientOptions } from '../client/options.js';
import { CommandError } from '../command-error.js';
import { note, print } from '../terminal/print.js';
import { patchSpec } from './cluster-writes.js';
import { describeSelection, selectionOf, type SelectionOptions } from './selection.js';

export async function selectProjects(name: string, options: ClientOptions & SelectionOptions): Promise<void> {
  const selection = selectionOf(options);
  if (!selection) throw new CommandError('pass --selector or --all-projects');
  const cluster = await patchSpec(await connect(options), name, selection);
  print(`cluster "${name}" updated`);
  note(describeSelection(cluster));
  if (!selection.allProjects)
    note('The members of other projects have no access there. Their namespaces and workloads stay.');
}

export async function pauseCluster(name: string, options: ClientOptions): Promise<void> {
  await patchSpec(await connect(options), name, { paused: true });
  print(`cluster "${name}" paused`);
  note('Postern changes nothing there. People keep their access, and requests are still forwarded.');
}

export async function resumeCluster(name: string, options: ClientOptions): Promise<void> {
  await patchSpec(await connect(options), name, { paused: undefined });
  print(`cluster "${name}" resumed`);
}

/** The server's warnings say what is left in the cluster. */
export async function removeCluster(name: string, options: ClientOptions): Promise<void> {
  const api = await connect(options);
  await api.send('DELETE', api.pathOf(Cluster, name));
  print(`cluster "${name}" removed`);
  note(
    `Its namespaces and workloads stay. Grants made with --on ${name} apply to the next cluster of that name.`,
  );
}
