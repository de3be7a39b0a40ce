import { ANNOTATIONS, apiVersionOf, clusterPath, Project, ProjectRequest, typeMetaOf } from '@postern/api';
import { connect, ignoring } from '../client/api-client.js';
import { resolveConnection } from '../client/connection.js';
import { currentContext, editKubeconfig, readKubeconfigs } from '../client/kubeconfig-files.js';
import type { ClientOptions } from '../client/options.js';
import { suggest } from '../client/unknown-names.js';
import { printTable } from '../terminal/table.js';
import { CommandError } from '../command-error.js';
import { note, printJson, print } from '../terminal/print.js';

interface NewProjectOptions extends ClientOptions {
  displayName?: string;
  description?: string;
  skipConfigWrite?: boolean;
}

export async function newProject(name: string, options: NewProjectOptions): Promise<void> {
  const { displayName, description, output, skipConfigWrite } = options;
  const api = await connect(options);
  const { cluster } = api.connection;
  // Under a cluster's path, the response waits for the namespace, or warns that there will be none.
  const path = (cluster === undefined ? '' : clusterPath(cluster)) + api.pathOf(ProjectRequest);
  const request = { ...typeMetaOf(ProjectRequest), metadata: { name }, displayName, description };
  const project = await api.send('POST', path, request);
  if (output === 'json') printJson(project);
  else print(`Created project "${name}".`);
  // With these flags, the project belongs to a different user or server than the context does.
  const usesContext = [options.server, options.token, options.as].every((flag) => flag === undefined);
  if (!skipConfigWrite && usesContext) await switchTo(name, options);
}

export async function useProject(name: string | undefined, options: ClientOptions): Promise<void> {
  if (name === undefined) {
    print((await resolveConnection(options)).namespace);
    return;
  }
  const api = await connect(options);
  const project = await api.get(Project, name).catch(ignoring(403, 404));
  if (!project) {
    const hint = (await suggest(api, Project, name)) || '; postern projects lists yours';
    throw new CommandError(`you have no project "${name}"${hint}`);
  }
  await switchTo(name, options);
}

async function switchTo(namespace: string, options: ClientOptions): Promise<void> {
  const current = currentContext(await readKubeconfigs(options), options);
  if (!current) throw new CommandError('there is no context to save the project in: run postern login');
  await editKubeconfig(current.path, ({ contexts, ...rest }) => ({
    ...rest,
    contexts: contexts.map((entry) =>
      entry.name === current.name ? { ...entry, context: { ...entry.context, namespace } } : entry,
    ),
  }));
  note(`Using project "${namespace}".`);
}

export async function listProjects(options: ClientOptions): Promise<void> {
  const { output } = options;
  const api = await connect(options);
  const items = await api.list(Project);
  if (output === 'json') printJson({ apiVersion: apiVersionOf(Project), kind: 'ProjectList', items });
  else if (items.length === 0) note('You have no project yet. Make one with: postern new-project <name>');
  else if (output === 'name') for (const { metadata } of items) print(metadata.name);
  else printProjects(items, api.connection.namespace, output === 'wide');
}

function printProjects(items: Project[], current: string, isWide: boolean): void {
  const wide = isWide ? [ANNOTATIONS.requester, ANNOTATIONS.description] : [];
  const headings = [
    'CURRENT',
    'NAME',
    'DISPLAY NAME',
    'STATUS',
    ...(isWide ? ['REQUESTER', 'DESCRIPTION'] : []),
  ];
  const rows = items.map(({ metadata: { name, annotations = {} }, status }) => [
    name === current ? '*' : '',
    name,
    annotations[ANNOTATIONS.displayName] ?? '',
    status.phase,
    ...wide.map((key) => annotations[key] ?? ''),
  ]);
  printTable(headings, rows);
}
