import { identityOf, type Kind, Namespace, Project, User } from '@postern/api';
import { ignoring, isApiError, pathOf } from '../client/api-client.js';
import { listAll } from '../client/paging.js';
import type { SourceClient } from '../client/source-client.js';
import { CommandError } from '../command-error.js';
import type { Findings } from './findings.js';
import { IMPORTED_KINDS } from './objects.js';
import { Source } from './source.js';

type Body = Record<string, unknown>;

/** Reads what the caller may list. `projects` are the chosen ones, if not all are. */
export async function readCluster(
  client: SourceClient,
  projects: readonly string[] | undefined,
  findings: Findings,
): Promise<Source> {
  const source = new Source(findings);
  const list = (kind: Kind, project?: string) => listAll(client.get, pathOf(kind, undefined, project));
  const add = (kind: Kind, items: Body[], project = '') =>
    items.forEach((item) => source.add(kind, item, project));
  const denied = (what: string) => (error: unknown) => {
    if (!isApiError(error, 403)) throw error;
    findings.add('refused', what, `the source does not let you read it: ${error.message}`);
    return [];
  };

  /** A project's admin may list neither the namespaces nor anything across them. */
  async function readProjects(): Promise<readonly string[]> {
    if (projects) {
      for (const name of projects) {
        const found = await client
          .get(pathOf(Namespace, name))
          .then((body) => [body as Body], denied(`Namespace ${name}`));
        add(Namespace, found);
      }
      return projects;
    }
    const items = await list(Namespace).catch(async (error: unknown) => {
      denied('all namespaces')(error);
      return list(Project).catch((cause: unknown) => {
        if (!isApiError(cause, 403, 404)) throw cause;
        throw new CommandError('the source does not let you list its namespaces: name them with --project');
      });
    });
    add(Namespace, items);
    return items.map((item) => identityOf(item).name);
  }

  async function readEverywhere(kind: Kind): Promise<boolean> {
    try {
      add(kind, await list(kind));
      source.complete.add(kind);
    } catch (error) {
      if (kind.namespaced && isApiError(error, 403)) return false;
      denied(`all ${kind.plural}`)(error);
    }
    return true;
  }

  try {
    // Discovery is open to those who may not list users, too.
    const hasPeople = await client.get(`/apis/${User.group}`).catch(ignoring(404));
    source.type = hasPeople ? 'openshift' : 'kubernetes';
    const visible = await readProjects();
    for (const kind of IMPORTED_KINDS) {
      if (kind === Namespace || (kind.group === User.group && !hasPeople)) continue;
      if (!(kind.namespaced && projects) && (await readEverywhere(kind))) continue;
      for (const project of visible)
        add(kind, await list(kind, project).catch(denied(`the ${kind.plural} of ${project}`)), project);
    }
  } catch (error) {
    if (!(error instanceof CommandError)) throw error;
    throw new CommandError(`cannot read the source: ${error.message}`);
  }
  return source;
}
